rule site:
    input:
        site_inputs,
    output:
        directory(f"{RESULTS}/sites/{{site}}"),
    log:
        f"{RESULTS}/logs/site/{{site}}.log",
    wildcard_constraints:
        site=one_of(STUDY.whole_sites),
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


checkpoint split_site:
    input:
        site_inputs,
    output:
        lists=f"{RESULTS}/splits/{{site}}.json",
        whole=f"{RESULTS}/splits/{{site}}.pickle",
    log:
        f"{RESULTS}/logs/split_site/{{site}}.log",
    conda:
        "../../environment.yml"
    params:
        site=lambda wildcards: STUDY.sites[wildcards.site],
        contents=lambda wildcards: content_digest(STUDY.site_files(wildcards.site)),
        code=code_digest("slotwise.study.jobs.site_lists"),
    script:
        "../scripts/split_site.py"


# The site's file is no input. `list` ends in a digest of the list's own rows and settings, so only they make it rerun.
rule site_list:
    output:
        f"{RESULTS}/lists/{{site}}/{{list}}.pickle",
    log:
        f"{RESULTS}/logs/site_list/{{site}}/{{list}}.log",
    wildcard_constraints:
        list=r"[\w-]+",
    group:
        "list"
    conda:
        "../../environment.yml"
    params:
        run=list_run,
        code=code_digest("slotwise.study.jobs.site_lists"),
    script:
        "../scripts/run_site_list.py"


rule join_site_lists:
    input:
        whole=rules.split_site.output.whole,
        answers=list_answers,
    output:
        directory(f"{RESULTS}/sites/{{site}}"),
    log:
        f"{RESULTS}/logs/site/{{site}}.log",
    wildcard_constraints:
        site=one_of(STUDY.split_sites),
    conda:
        "../../environment.yml"
    params:
        site=lambda wildcards: STUDY.sites[wildcards.site],
        code=code_digest("slotwise.study.jobs.site_lists"),
    script:
        "../scripts/join_site_lists.py"


# Apart from `site`, so that one bad file fails the run without holding up the ranking.
rule check_site:
    input:
        rules.site.output,
    output:
        f"{RESULTS}/checks/{{site}}.ok",
    log:
        f"{RESULTS}/logs/check_site/{{site}}.log",
    localrule: True
    conda:
        "../../environment.yml"
    script:
        "../scripts/check_site.py"


rule rank_sites:
    input:
        expand(rules.site.output, site=STUDY.sites),
    output:
        table_files("sites"),
    log:
        f"{RESULTS}/logs/rank_sites.log",
    group:
        "summary"
    conda:
        "../../environment.yml"
    params:
        results=results_folder,
        code=code_digest("slotwise.study.tables.sites"),
    script:
        "../scripts/rank_sites.py"
