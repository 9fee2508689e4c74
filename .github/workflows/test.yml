name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    services:
      postgres:
        image: postgres:15
        env:
          POSTGRES_USER: root
          POSTGRES_DB: test
          POSTGRES_HOST_AUTH_METHOD: trust
          POSTGRES_INITDB_ARGS: --locale=C.UTF-8
        ports: ["5432:5432"]
        options: --health-cmd "pg_isready --host 127.0.0.1" --health-interval 5s --health-retries 12
      mariadb:
        image: mariadb:10.11
        env:
          MARIADB_DATABASE: test
          MARIADB_ALLOW_EMPTY_ROOT_PASSWORD: "1"
        ports: ["3306:3306"]
        options: --health-cmd "healthcheck.sh --connect --innodb_initialized" --health-interval 5s --health-retries 12
    env:
      TEST_POSTGRES_URL: postgres://root@127.0.0.1:5432/test
      TEST_MYSQL_URL: mysql://root@127.0.0.1:3306/test
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      # The tests run on the oldest Node.js that is supported, and start a newer one where they need it.
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: echo "TEST_NODE=$(command -v node)" >> "$GITHUB_ENV"
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
          cache-dependency-path: "**/package-lock.json"
      # Node.js 20 comes with npm 10, and the lock files were written by npm 11.
      - run: npm install --global npm@11
      - run: npm test
