from importlib.util import find_spec

# The workflow catalogue lints a bare clone, in which the rules cannot be made from the config.
if find_spec("slotwise"):

    include: "workflow/study.smk"

else:

    include: "workflow/rules/not_installed.smk"

    rule all:
        input:
            not_installed,
