rule replicate:
    output:
        "results/replications/{instance}/{first}-{last}.parquet",
    log:
        "results/logs/replicate/{instance}/{first}-{last}.log",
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
        "results/replications/{instance}/{own}/{first}-{last}.parquet",
    log:
        "results/logs/replicate/{instance}/{own}/{first}-{last}.log",


rule replication_tables:
    input:
        with_own(
            "results/replications/{instance}/{batch}.parquet",
            "results/replications/{instance}/{own}/{batch}.parquet",
            instance=STUDY.scenarios,
            batch=STUDY.batches,
        ),
    output:
        expand("results/tables/{table}.{kind}", table=["replications", "replicated_savings"], kind=["csv", "md"]),
    log:
        "results/logs/replication_tables.log",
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
        "results/sweeps/{sweep}/{instance}.parquet",
    log:
        "results/logs/sweep/{sweep}/{instance}.log",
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
        "results/sweeps/{sweep}/{instance}/{own}.parquet",
    log:
        "results/logs/sweep/{sweep}/{instance}/{own}.log",


# A rule for each sweep, since which plots there are depends on what it varies.
for name, sweep in STUDY.sweeps.items():

    rule:
        name:
            f"sweep_summary_{name}"
        input:
            with_own(rules.sweep.output, rules.sweep_own.output, sweep=name, instance=sweep.instances),
        output:
            sweep.outputs,
        log:
            f"results/logs/sweep_summary_{name}.log",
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
