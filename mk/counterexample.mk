# The style and script that each counterexample's page holds a copy of.
COUNTEREXAMPLE_ASSETS := bench/refine/explore/report/assets
all: $(patsubst $(COUNTEREXAMPLE_ASSETS)/%,$(SHARE)/counterexample/%,$(wildcard $(COUNTEREXAMPLE_ASSETS)/*))

$(SHARE)/counterexample/%: $(COUNTEREXAMPLE_ASSETS)/%
	install -D -m 644 $< $@

.PHONY: test-browser test-counterexample-page
test-browser: test-counterexample-page
test-counterexample-page: all
	@tests/run.sh $(BUILD) tests/explore/browser.sh
