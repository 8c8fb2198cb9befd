rule foresight:
    output:
        f"{RESULTS}/foresight/{{instance}}/{{first}}-{{last}}.parquet",
    log:
        f"{RESULTS}/logs/foresight/{{instance}}/{{first}}-{{last}}.log",
    group:
        "experiment"
    conda:
        "../../environment.yml"
    params:
        experiment=experiment,
        foresight=STUDY.foresight or (),
        code=code_digest("slotwise.study.jobs.foresight"),
    script:
        "../scripts/foresight.py"


rule foresight_summary:
    input:
        expand(
            f"{RESULTS}/foresight/{{instance}}/{{batch}}.parquet",
            instance=STUDY.scenarios,
            batch=STUDY.foresight_batches,
        ),
    output:
        table_files("foresight"),
        figure_files("foresight", "foresight_figure"),
    log:
        f"{RESULTS}/logs/foresight_summary.log",
    group:
        "summary"
    conda:
        "../../environment.yml"
    params:
        results=results_folder,
        background=STUDY.background,
        classes=STUDY.objective.classes,
        foresight=STUDY.foresight or (),
        replications=STUDY.foresight_replications,
        code=code_digest("slotwise.study.figures.foresight"),
    script:
        "../scripts/foresight_summary.py"
