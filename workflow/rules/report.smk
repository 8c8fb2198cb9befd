rule tables:
    input:
        metrics=every_instance("metrics.parquet"),
        access_times=every_instance("access_times.parquet"),
        timings=every_instance("{strategy}/timing.parquet"),
    output:
        [file for name in STUDY.tables for file in table_files(name)],
    log:
        f"{RESULTS}/logs/tables.log",
    group:
        "summary"
    conda:
        "../../environment.yml"
    params:
        results=results_folder,
        background=STUDY.background,
        code=code_digest("slotwise.study.tables.instances"),
    script:
        "../scripts/tables.py"


rule figures:
    input:
        access_times=expand(rules.metrics.output.access_times, instance=STUDY.pictured),
        plans=expand(rules.solve.output.plan, instance=STUDY.pictured, strategy=STUDY.strategies),
        demand=expand(rules.scenario.output.demand, instance=STUDY.pictured),
        capacity=expand(rules.scenario.output.capacity, instance=STUDY.pictured),
    output:
        [file for figure in STUDY.figures for file in figure_files(figure.name, figure.kind)],
    log:
        f"{RESULTS}/logs/figures.log",
    priority: 1
    group:
        "summary"
    conda:
        "../../environment.yml"
    params:
        results=results_folder,
        figures=STUDY.figures,
        indices=STUDY.indices,
        first_month=STUDY.config.horizon.start.month,
        strategies=list(STUDY.strategies),
        code=code_digest("slotwise.study.figures.instances"),
    script:
        "../scripts/figures.py"


rule report:
    input:
        reported(),
        every_instance("demand.parquet"),
        every_instance("capacity.parquet"),
        every_instance("{strategy}/capacity.parquet"),
        every_instance("{strategy}/timing.parquet"),
    output:
        report(f"{RESULTS}/report.html", caption="../report/report.rst", category="Report", labels={"page": "report"}),
    log:
        f"{RESULTS}/logs/report.log",
    group:
        "summary"
    conda:
        "../../environment.yml"
    params:
        objective=STUDY.objective,
        background=STUDY.background,
        contents=STUDY.report_contents,
        shipped=content_digest(f"{workflow.current_basedir}/../{name}" for name in ("report", "reference")),
        code=code_digest("slotwise.study.report.page"),
    script:
        "../scripts/report.py"
