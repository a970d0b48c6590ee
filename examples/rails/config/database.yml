development:
  adapter: sqlite3
  database: storage/development.sqlite3
  timeout: 5000

test:
  adapter: sqlite3
  database: storage/test.sqlite3
  timeout: 5000
