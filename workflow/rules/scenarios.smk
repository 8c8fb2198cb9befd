from dataclasses import asdict


rule scenario:
    output:
        demand=f"{INSTANCE}/demand.parquet",
        capacity=f"{INSTANCE}/capacity.parquet",
    log:
        f"{RESULTS}/logs/scenario/{{instance}}.log",
    priority: pictured_first
    group:
        "instance"
    conda:
        "../../environment.yml"
    params:
        # Snakemake would not notice a change in a dataclass.
        scenario=lambda wildcards: asdict(STUDY.scenarios[wildcards.instance]),
        code=code_digest("slotwise.study.synthetic.scenario"),
    script:
        "../scripts/scenario.py"
