# A GitHub Actions workflow that shows orf's warnings under Security > Code scanning.
# Copy it to .github/workflows/, and set the repository variable ORF_GIT_URL to orf's git URL.
name: orf

on:
  push:
  pull_request:

permissions:
  contents: read
  security-events: write

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: Install orf
        run: cargo install --locked --git "$ORF_GIT_URL" orf
        env:
          ORF_GIT_URL: ${{ vars.ORF_GIT_URL }}
      - name: Look for races
        # Status 1 means warnings, which code scanning will show. Any other failure stops the job.
        run: orf check --confirm --timeout 120 --format sarif >orf.sarif || [ $? -eq 1 ]
      - uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: orf.sarif
          category: orf
