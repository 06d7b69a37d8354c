"use strict";

const main = document.querySelector("main");
const canvas = main.querySelector("svg");
const reads = [...main.querySelectorAll("[data-store]")];
const folds = [...main.querySelectorAll("details")];

// A folded line is stood for by the line that unfolds it.
function shown(line) {
    const fold = line && line.closest("details:not([open])");
    return fold ? fold.firstElementChild : line;
}

const storeOf = (read) => shown(document.getElementById(read.dataset.store));

function edges(line, origin) {
    const [box] = line.querySelector(".text").getClientRects();
    const cell = line.querySelector(".cell").getBoundingClientRect();
    const end = line.querySelector("em") ? line.querySelector("em").getBoundingClientRect().right : 0;
    return {
        lane: cell.left,
        left: box.left - origin.left - (line.tagName === "SUMMARY" ? 15 : 3),
        right: Math.max(box.right, end) - origin.left + 3,
        y: (box.top + box.bottom) / 2 - origin.top,
    };
}

// Within a lane an arrow bows out to the left; between lanes it joins the facing ends of the texts.
function curve(from, to) {
    let start = from.left, end = to.left, leaving = -1, arriving = -1;
    if (to.lane < from.lane) [end, arriving] = [to.right, 1];
    if (to.lane > from.lane) [start, leaving] = [from.right, 1];
    const bow = to.lane === from.lane ? Math.min(34, 14 + Math.abs(to.y - from.y) / 12)
                                      : Math.max(30, Math.abs(end - start) / 2);
    return `M${start} ${from.y}C${start + leaving * bow} ${from.y} ${end + arriving * bow} ${to.y} ${end} ${to.y}` +
           `m${arriving * 6} -3L${end} ${to.y}l${arriving * 6} 3`;
}

function draw() {
    const origin = main.getBoundingClientRect();
    const arrows = reads.filter((read) => shown(read) === read && storeOf(read)).map((read) => {
        const from = edges(read, origin), to = edges(storeOf(read), origin);
        const arrow = document.createElementNS(canvas.namespaceURI, "path");
        arrow.setAttribute("d", curve(from, to));
        arrow.classList.add("arrow");
        arrow.classList.toggle("own", from.lane === to.lane);
        arrow.classList.toggle("stale", read.classList.contains("stale"));
        arrow.dataset.read = read.id;
        return arrow;
    });
    canvas.replaceChildren(...arrows);
}

function highlight(event) {
    main.querySelectorAll(".seen").forEach((element) => element.classList.remove("seen"));
    const read = event.target.closest("[data-store]");
    if (read && storeOf(read)) {
        storeOf(read).classList.add("seen");
        canvas.querySelector(`[data-read="${read.id}"]`)?.classList.add("seen");
    }
}

const unfold = document.getElementById("unfold");
unfold.hidden = folds.length === 0;
unfold.addEventListener("click", () => {
    const opening = unfold.textContent.startsWith("Unfold");
    folds.forEach((fold) => fold.open = opening);
    unfold.textContent = opening ? "Fold all" : "Unfold all";
});
main.addEventListener("mouseover", highlight);
new ResizeObserver(draw).observe(main);
draw();
