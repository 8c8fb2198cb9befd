rule site:
    input:
        site_inputs,
    output:
        directory("results/sites/{site}"),
    log:
        "results/logs/site/{site}.log",
    group:
        "site"
    conda:
        "../../environment.yml"
    params:
        site=lambda wildcards: STUDY.sites[wildcards.site],
        contents=lambda wildcards: content_digest(STUDY.site_files(wildcards.site)),
        code=code_digest("slotwise.study.jobs.sites"),
    script:
        "../scripts/run_site.py"


# Apart from `site`, so that one bad file fails the run without holding up the ranking.
rule check_site:
    input:
        rules.site.output,
    output:
        "results/checks/{site}.ok",
    log:
        "results/logs/check_site/{site}.log",
    localrule: True
    conda:
        "../../environment.yml"
    script:
        "../scripts/check_site.py"


rule rank_sites:
    input:
        expand(rules.site.output, site=STUDY.sites),
    output:
        expand("results/tables/sites.{kind}", kind=["csv", "md"]),
    log:
        "results/logs/rank_sites.log",
    group:
        "summary"
    conda:
        "../../environment.yml"
    params:
        results=results_folder,
        code=code_digest("slotwise.study.tables.sites"),
    script:
        "../scripts/rank_sites.py"
