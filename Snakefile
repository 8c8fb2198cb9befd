from slotwise.study.bundle import locate
from slotwise.study.config.study import load_study
from slotwise.study.digests import code_digest
from slotwise.study.jobs.site_status import forget_failed_sites
from slotwise.study.locks import clear_stale_locks


configfile: locate("config/config.yaml")


STUDY = load_study(config, [*reversed(workflow.overwrite_configfiles), *workflow.configfiles])
if workflow.is_main_process:
    clear_stale_locks()


include: "workflow/rules/common.smk"
include: "workflow/rules/scenarios.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/metrics.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/sites.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.report.output,
        reported(),
        rules.figures.output,
        expand(rules.check_site.output, site=STUDY.sites),


onsuccess:
    print(STUDY.where_results_are())


onerror:
    forget_failed_sites(expand(rules.site.output, site=STUDY.sites))
