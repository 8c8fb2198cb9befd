rule replicate:
    output:
        f"{RESULTS}/replications/{{instance}}/{{first}}-{{last}}.parquet",
    log:
        f"{RESULTS}/logs/replicate/{{instance}}/{{first}}-{{last}}.log",
    group:
        "experiment"
    conda:
        "../../environment.yml"
    params:
        experiment=experiment,
        code=code_digest("slotwise.study.jobs.experiments"),
    script:
        "../scripts/replicate.py"


use rule replicate as replicate_own with:
    output:
        f"{RESULTS}/replications/{{instance}}/{{own}}/{{first}}-{{last}}.parquet",
    log:
        f"{RESULTS}/logs/replicate/{{instance}}/{{own}}/{{first}}-{{last}}.log",


rule replication_tables:
    input:
        with_own(
            f"{RESULTS}/replications/{{instance}}/{{batch}}.parquet",
            f"{RESULTS}/replications/{{instance}}/{{own}}/{{batch}}.parquet",
            instance=STUDY.scenarios,
            batch=STUDY.batches,
        ),
    output:
        table_files("replications"),
        table_files("replicated_savings"),
    log:
        f"{RESULTS}/logs/replication_tables.log",
    group:
        "summary"
    conda:
        "../../environment.yml"
    params:
        results=results_folder,
        background=STUDY.background,
        replications=STUDY.config.replications.count,
        code=code_digest("slotwise.study.tables.replications"),
    script:
        "../scripts/replication_tables.py"


rule sweep:
    output:
        f"{RESULTS}/sweeps/{{sweep}}/{{instance}}.parquet",
    log:
        f"{RESULTS}/logs/sweep/{{sweep}}/{{instance}}.log",
    group:
        "experiment"
    conda:
        "../../environment.yml"
    params:
        experiment=experiment,
        points=lambda wildcards: STUDY.sweeps[wildcards.sweep].points,
        replications=lambda wildcards: STUDY.sweeps[wildcards.sweep].replications,
        code=code_digest("slotwise.study.jobs.experiments"),
    script:
        "../scripts/sweep.py"


use rule sweep as sweep_own with:
    output:
        f"{RESULTS}/sweeps/{{sweep}}/{{instance}}/{{own}}.parquet",
    log:
        f"{RESULTS}/logs/sweep/{{sweep}}/{{instance}}/{{own}}.log",


# A rule for each sweep, since which plots there are depends on what it varies.
for name, sweep in STUDY.sweeps.items():

    rule:
        name:
            f"sweep_summary_{name}"
        input:
            with_own(rules.sweep.output, rules.sweep_own.output, sweep=name, instance=sweep.instances),
        output:
            sweep_files(sweep.layout),
        log:
            f"{RESULTS}/logs/sweep_summary_{name}.log",
        group:
            "summary"
        conda:
            "../../environment.yml"
        params:
            results=results_folder,
            sweep=sweep.layout,
            code=code_digest("slotwise.study.figures.sweeps"),
        script:
            "../scripts/sweep_summary.py"
