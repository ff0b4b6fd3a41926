BEGIN TRANSACTION;
CREATE TABLE audit (
        seq INTEGER PRIMARY KEY, at TEXT NOT NULL, user TEXT, address TEXT, action TEXT NOT NULL
    );
INSERT INTO "audit" VALUES(1,'2026-12-21T16:18:08.007Z',NULL,'127.0.0.1','POST /api/v1/beds/bed-1/admit 200');
INSERT INTO "audit" VALUES(2,'2026-12-21T16:18:09.015Z',NULL,'console','users add night as nurse');
INSERT INTO "audit" VALUES(3,'2026-12-21T16:18:09.201Z','night','127.0.0.1','login');
INSERT INTO "audit" VALUES(4,'2026-12-21T16:18:09.217Z','night','127.0.0.1','POST /api/v1/episodes/887a2d483e3a5cd3/review 200');
INSERT INTO "audit" VALUES(5,'2026-12-21T16:18:09.228Z','night','127.0.0.1','POST /api/v1/beds/bed-1/notes 201');
INSERT INTO "audit" VALUES(6,'2026-12-21T16:18:09.239Z','night','127.0.0.1','POST /api/v1/beds/bed-1/marks 201');
INSERT INTO "audit" VALUES(7,'2026-12-21T16:18:09.256Z','night','127.0.0.1','POST /api/v1/beds/bed-1/suspend 200');
INSERT INTO "audit" VALUES(8,'2026-12-21T16:18:09.275Z','night','127.0.0.1','POST /api/v1/beds/bed-1/resume 200');
INSERT INTO "audit" VALUES(9,'2026-12-21T16:18:09.286Z','night','127.0.0.1','POST /api/v1/audio-pause 200');
INSERT INTO "audit" VALUES(10,'2026-12-21T16:18:09.295Z','night','127.0.0.1','logout');
CREATE TABLE credentials (digest TEXT PRIMARY KEY, name TEXT NOT NULL, expires REAL);
INSERT INTO "credentials" VALUES('9237b94c86ee59b8e51197999c04d4570522a9bfb16047aa5b59613faefa515d','night',NULL);
CREATE TABLE users (
        name TEXT PRIMARY KEY COLLATE NOCASE, role TEXT NOT NULL, hash TEXT NOT NULL
    );
INSERT INTO "users" VALUES('night','nurse','$argon2id$v=19$m=65536,t=3,p=4$KM9hCd3S/I5wjXysmFXOIw$h+X1F3XWnI+3+sxZxkwMeDiujjbn3JlhzjiPU6fISLU');
COMMIT;
PRAGMA user_version = 1;
