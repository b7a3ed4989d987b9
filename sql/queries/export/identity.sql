SELECT min(applied_at) AS created_at FROM schema_migrations;
