from importlib.util import find_spec


# The workflow catalogue lints a bare clone, in which the rules cannot be made from the config.
include: "workflow/study.smk" if find_spec("slotwise") else "workflow/rules/not_installed.smk"


rule all:
    default_target: True
    input:
        EVERYTHING,
