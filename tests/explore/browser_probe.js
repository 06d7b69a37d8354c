"use strict";

// Runs beside a framed counterexample and leaves a line for each check.
const check = (what, holds) => document.querySelector("pre").append(`${holds ? "right" : "wrong"}: ${what}\n`);
const textOf = (line) => line.querySelector(".text").textContent;
const laneOf = (line) => line.querySelector(".cell").getBoundingClientRect();
const isShown = (line) => line.tagName === "SUMMARY" || !line.closest("details:not([open])");
const settled = () => new Promise((resolve) => setTimeout(resolve, 200));

function probing(checks) {
    return async (page) => {
        const all = (selector) => [...page.document.querySelectorAll(selector)];
        const root = page.document.documentElement;
        check("nothing is fetched", all("[src], [href]").length === 0);
        check("the page fits the width", root.scrollWidth <= root.clientWidth);
        check("one step is marked", all(".wrong").length === 1 && isShown(all(".wrong")[0]));
        await checks(page, all, (read) => page.document.getElementById(read.dataset.store));
        check("every check ran", true);
    };
}

// Whether the read's arrow starts on its line and ends on the other.
function joins(page, read, store) {
    const arrow = page.document.querySelector(`[data-read="${read.id}"]`);
    const top = page.document.querySelector("svg").getBoundingClientRect().top;
    const isOn = (line, length) => {
        const y = top + arrow.getPointAtLength(length).y, box = line.getBoundingClientRect();
        return box.top <= y && y <= box.bottom;
    };
    return arrow && isOn(read, 0) && isOn(store, arrow.getTotalLength());
}

var probeArrows = probing(async (page, all, storeOf) => {
    const swap = all(".step").find((line) => line.querySelector("em")?.textContent === "ABA");
    const restoring = storeOf(swap);
    check("threads are side by side", laneOf(swap).right <= laneOf(restoring).left + 1);
    check("the swap read the store that changed it back", restoring.textContent.includes("changes it back"));
    check("an arrow joins them", joins(page, swap, restoring));
    check("the step has its source", swap.querySelector("code").textContent.includes("atomic_compare_exchange"));

    const early = all("[data-store]").find((read) => isShown(read) && !isShown(storeOf(read)));
    check("an arrow into a fold ends at the fold", joins(page, early, storeOf(early).parentNode.firstElementChild));
    page.document.getElementById("unfold").click();
    await settled();
    check("unfolded, every read has its arrow", all("[data-store]").every((read) => joins(page, read, storeOf(read))));
    const loads = all("[data-store]").filter((read) => /^load/.test(textOf(read)) && /:=|->/.test(textOf(storeOf(read))));
    const lastWord = (line) => textOf(line).split(" ").pop();
    check("each load has its store's value",
          loads.length >= 5 && loads.every((read) => lastWord(read) === lastWord(storeOf(read))));
});

var probeStale = probing((page, all, storeOf) => {
    const stale = all(".stale[data-store]");
    const writesAfter = (store, name) => all(".step").some((line) =>
        textOf(line).includes(`${name} :=`) && store.compareDocumentPosition(line) & Node.DOCUMENT_POSITION_FOLLOWING);
    check("a stale read leads past the latest store",
          stale.length > 0 && stale.every((read) => writesAfter(storeOf(read), textOf(read).split(" ")[1])));
    check("its arrow is dashed", page.getComputedStyle(all(".arrow.stale")[0]).strokeDasharray !== "none");
});

var probeLoop = probing(async (page, all) => {
    check("the name stays text", all("h1")[0].textContent.startsWith('<i>long</i> & "wide": ') && !all("i").length);
    check("source stays text", !all("#bold").length && all("code").some((code) => code.textContent.includes("</script>")));
    const turns = () => all(".step").filter((line) => isShown(line) && textOf(line).includes("self.taken")).length;
    const loop = all("summary").find((line) => textOf(line).includes("more turns"));
    const height = page.document.body.offsetHeight;
    check("the loop starts folded", turns() <= 3);
    loop.click();
    await settled();
    check("a click shows every turn", turns() === 200 && page.document.body.offsetHeight > 5 * height);
});
