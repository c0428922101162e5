# Each target installs whatever it needs, and says so first.

export PATH := $(PATH):$(HOME)/.cargo/bin

# Tests on real networks are skipped without this folder.
ifneq ($(wildcard ../shared/data),)
export DYNMMSBM_DATA ?= $(abspath ../shared/data)
endif

.PHONY: demo install test studies test-current dist check vignettes

demo: install
	@Rscript tools/demo.R

install:
	@sh tools/setup.sh use
	R CMD INSTALL .

test:
	@sh tools/setup.sh test
	@Rscript tools/test.R

# The long statistical studies, of which `make test` runs small versions.
studies:
	@sh tools/setup.sh test
	@Rscript tools/test.R studies

# To run only some files: make test-current ONLY=tables
test-current:
	@sh tools/current-r.sh $(ONLY)

dist:
	@sh tools/setup.sh test
	Rscript tools/dist.R

check: dist
	Rscript tools/check.R

# To knit only some: make vignettes ONLY="model conflict"
vignettes: install
	@sh tools/setup.sh test
	Rscript tools/vignettes.R $(ONLY)
	Rscript tools/readme.R >/dev/null
