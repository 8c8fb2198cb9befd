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
        scenario=lambda wildcards: STUDY.scenarios[wildcards.instance],
        run=STUDY.run,
        code=digest("slotwise.study.jobs.experiments"),
    script:
        "../scripts/replicate.py"


rule replication_tables:
    input:
        expand("results/replications/{instance}/{batch}.parquet", instance=STUDY.scenarios, batch=STUDY.batches),
    output:
        expand("results/tables/{table}.{kind}", table=["replications", "replicated_savings"], kind=["csv", "md"]),
    log:
        "results/logs/replication_tables.log",
    group:
        "summary"
    conda:
        "../../environment.yml"
    params:
        facts=STUDY.facts,
        replications=STUDY.config.replications.count,
        code=digest("slotwise.study.tables.intervals"),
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
        scenario=lambda wildcards: STUDY.scenarios[wildcards.instance],
        run=STUDY.run,
        points=lambda wildcards: STUDY.sweeps[wildcards.sweep]["points"],
        replications=lambda wildcards: STUDY.sweeps[wildcards.sweep]["replications"],
        code=digest("slotwise.study.jobs.experiments"),
    script:
        "../scripts/sweep.py"


# A rule for each sweep, since which plots there are depends on what it varies.
for name, sweep in STUDY.sweeps.items():

    rule:
        name:
            f"sweep_summary_{name}"
        input:
            expand("results/sweeps/{sweep}/{instance}.parquet", sweep=name, instance=sweep["instances"]),
        output:
            STUDY.sweep_outputs(name),
        log:
            f"results/logs/sweep_summary_{name}.log",
        group:
            "summary"
        conda:
            "../../environment.yml"
        params:
            sweep=name,
            axes=sweep["axes"],
            clinic_of=STUDY.facts["clinic_of"],
            code=digest("slotwise.study.tables.sweeps"),
        script:
            "../scripts/sweep_summary.py"
