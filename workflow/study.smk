from slotwise.study.bundle import locate
from slotwise.study.cancelling import cancel_every_job
from slotwise.study.closing import close_run
from slotwise.study.config.study import load_study
from slotwise.study.digests import code_digest, content_digest
from slotwise.study.jobs.site_status import forget_failed_sites
from slotwise.study.locks import manage_locks
from slotwise.study.params import ListRun
from slotwise.study.pipes import outlive_closed_pipes, say


configfile: locate("config/config.yaml")


report: "report/workflow.rst"


if workflow.is_main_process:
    manage_locks()
    cancel_every_job()
    outlive_closed_pipes(logger)
STUDY = load_study(config, [*reversed(workflow.overwrite_configfiles), *workflow.configfiles])


include: "rules/common.smk"
include: "rules/scenarios.smk"
include: "rules/solve.smk"
include: "rules/metrics.smk"
include: "rules/experiments.smk"
include: "rules/foresight.smk"
include: "rules/sites.smk"
include: "rules/report.smk"


if workflow.is_main_process:
    FOLDER = STUDY.results_folder(Path(rules.report.output[0]).parent)
EVERYTHING = [
    *rules.report.output,
    *reported(),
    *expand(rules.check_site.output, site=STUDY.sites),
]


onsuccess:
    say(close_run(STUDY, workflow, FOLDER, succeeded=True))


onerror:
    forget_failed_sites(expand(rules.site.output, site=STUDY.sites))
    say(close_run(STUDY, workflow, FOLDER, succeeded=False))
