from slotwise.study.bundle import locate
from slotwise.study.plan import load_study
from slotwise.study.sources import digest


configfile: locate("config/config.yaml")


STUDY = load_study(config)


include: "workflow/rules/common.smk"
include: "workflow/rules/scenarios.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/metrics.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.tables.output,
        rules.figures.output,
        rules.report.output,


onsuccess:
    print(STUDY.where_results_are())
