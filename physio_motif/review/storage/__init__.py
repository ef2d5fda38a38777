"""The workspace's SQLite file: all SQL, the migrations, and the stored form of a session."""
