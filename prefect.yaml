# LBMP_CASE=... LBMP_STORE=... prefect deploy --all. See docs/runbook.md.
name: lbmp
prefect-version: 3.9.8

build:
  - lbmp.flows.deploying.describe_market:
      id: market

# Workers import the installed package, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

definitions:
  common: &common
    work_pool:
      name: lbmp
    parameters:
      case: "{{ market.case }}"
      store: "{{ market.store }}"
    # After an outage the late runs queue. The first to start takes over the work of the rest.
    concurrency_limit: 1

deployments:
  - <<: *common
    name: day-ahead
    entrypoint: lbmp.flows.day_ahead.day_ahead
    schedules:
      - cron: "0 5 * * *"
        timezone: "{{ market.timezone }}"

  - <<: *common
    name: real-time
    entrypoint: lbmp.flows.real_time.real_time
    schedules:
      - cron: "*/5 * * * *"
        timezone: "{{ market.timezone }}"

  - <<: *common
    name: settlement
    entrypoint: lbmp.flows.settlement.settlement
    schedules:
      - cron: "0 4 * * *"
        timezone: "{{ market.timezone }}"
