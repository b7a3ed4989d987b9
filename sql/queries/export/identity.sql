-- When this database was created, which tells it from any other.
SELECT min(applied_at) AS created_at FROM schema_migrations;
