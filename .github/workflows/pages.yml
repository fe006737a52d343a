# Publishes the web edition, but only when it is started by hand from the Actions tab.
# First set the source to "GitHub Actions" under Settings > Pages.
name: Publish the web edition

on:
  workflow_dispatch:
    inputs:
      no_solutions:
        description: Leave out the solutions
        type: boolean
        default: false

permissions: {}

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install -r requirements.txt -e ".[site]"
      - run: >-
          python -m qlib site "$RUNNER_TEMP/site"
          --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
          ${{ inputs.no_solutions && '--no-solutions' || '' }}
      - uses: actions/upload-pages-artifact@v4
        with:
          path: ${{ runner.temp }}/site

  deploy:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
