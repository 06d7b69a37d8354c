# The papers' claims, explored exhaustively; docs/inside/claims.md lists them. `make test` runs them too.
.PHONY: claims run-claims
claims:
	@scripts/setup.sh build run test
	+@$(SUBMAKE) run-claims

run-claims: export GRAINBENCH = $(abspath $(BUILD))/grainbench
run-claims: export GRAINBENCH_SHARE = $(abspath $(SHARE))
run-claims: export SOURCE_ROOT = $(CURDIR)
run-claims: all $(BUILD)/tests/claims/test_claims
	@$(BUILD)/tests/claims/test_claims
	@tests/claims/test_conditions.sh
