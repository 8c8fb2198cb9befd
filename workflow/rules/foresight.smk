rule foresight:
    output:
        "results/foresight/{instance}/{first}-{last}.parquet",
    log:
        "results/logs/foresight/{instance}/{first}-{last}.log",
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
        expand("results/foresight/{instance}/{batch}.parquet", instance=STUDY.scenarios, batch=STUDY.foresight_batches),
    output:
        expand("results/tables/foresight.{kind}", kind=["csv", "md"]),
        expand("results/figures/foresight.{kind}", kind=["png", "pdf"]),
    log:
        "results/logs/foresight_summary.log",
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
