BEGIN TRANSACTION;
CREATE TABLE alarms (
        seq INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        stay TEXT,
        is_open INTEGER NOT NULL,
        json TEXT NOT NULL
    );
INSERT INTO "alarms" VALUES(6,'7636a2ee17735e09','5fc0dda6f2dd',1,'{"seq":6,"bed":"bed-1","time":51.0,"at":"2026-12-24T11:22:30.493Z","stay":"5fc0dda6f2dd","id":"7636a2ee17735e09","kind":"seizure","priority":"high","message":"Seizure, strongest at LH1, LH2.","onset":45.0,"channels":["LH1","LH2"],"evidence":{"teager":5.0,"rhythm":5.0,"hmm":3.0,"si":0.0},"thresholds":{"teager":12.0,"rhythm":12.0,"hmm":12.0},"channel_onsets":{"LH1":45.0,"LH2":45.0},"ended":true,"offset":65.0,"acknowledged":false,"escalated":false}');
CREATE TABLE baselines (stay TEXT PRIMARY KEY, data BLOB NOT NULL);
CREATE TABLE bookmark (one INTEGER PRIMARY KEY, position INTEGER NOT NULL, key TEXT NOT NULL);
CREATE TABLE clips (
        id TEXT PRIMARY KEY, stay TEXT NOT NULL, start REAL NOT NULL, "end" REAL NOT NULL
    );
INSERT INTO "clips" VALUES('7967cdbe596a','5fc0dda6f2dd',0.0,245.0);
CREATE TABLE episodes (
        seq INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        stay TEXT NOT NULL,
        bed TEXT NOT NULL,
        origin TEXT NOT NULL,
        time REAL NOT NULL,
        at TEXT NOT NULL,
        text TEXT NOT NULL,
        simulated INTEGER NOT NULL,
        onset REAL NOT NULL,
        "offset" REAL,
        verdict TEXT,
        reviewed_by TEXT
    );
INSERT INTO "episodes" VALUES(6,'7636a2ee17735e09','5fc0dda6f2dd','bed-1','alarm',51.0,'2026-12-24T11:22:30.493Z','Seizure, strongest at LH1, LH2.',0,45.0,65.0,'seizure',NULL);
CREATE TABLE events (seq INTEGER PRIMARY KEY, stay TEXT, json TEXT NOT NULL);
INSERT INTO "events" VALUES(1,'5fc0dda6f2dd','{"seq":1,"bed":"bed-1","time":0.0,"at":"2026-12-24T11:22:30.238Z","stay":"5fc0dda6f2dd","type":"state","state":"learning"}');
INSERT INTO "events" VALUES(2,'5fc0dda6f2dd','{"seq":2,"bed":"bed-1","time":0.0,"at":"2026-12-24T11:22:30.238Z","stay":"5fc0dda6f2dd","type":"notice","text":"The synchronisation index is off: 80–150 Hz does not fit a sampling rate of 128 Hz."}');
INSERT INTO "events" VALUES(3,'5fc0dda6f2dd','{"seq":3,"bed":"bed-1","time":32.0,"at":"2026-12-24T11:22:30.420Z","stay":"5fc0dda6f2dd","type":"state","state":"interictal"}');
INSERT INTO "events" VALUES(4,'5fc0dda6f2dd','{"seq":4,"bed":"bed-1","time":50.0,"at":"2026-12-24T11:22:30.479Z","stay":"5fc0dda6f2dd","type":"state","state":"transition"}');
INSERT INTO "events" VALUES(5,'5fc0dda6f2dd','{"seq":5,"bed":"bed-1","time":51.0,"at":"2026-12-24T11:22:30.493Z","stay":"5fc0dda6f2dd","type":"state","state":"ictal"}');
INSERT INTO "events" VALUES(6,'5fc0dda6f2dd','{"seq":6,"bed":"bed-1","time":51.0,"at":"2026-12-24T11:22:30.493Z","stay":"5fc0dda6f2dd","id":"7636a2ee17735e09","kind":"seizure","priority":"high","message":"Seizure, strongest at LH1, LH2.","onset":45.0,"channels":["LH1","LH2"],"evidence":{"teager":5.0,"rhythm":5.0,"hmm":3.0,"si":0.0},"thresholds":{"teager":12.0,"rhythm":12.0,"hmm":12.0},"channel_onsets":{"LH1":45.0,"LH2":45.0},"type":"alarm"}');
INSERT INTO "events" VALUES(7,'5fc0dda6f2dd','{"seq":7,"bed":"bed-1","time":72.0,"at":"2026-12-24T11:22:30.570Z","stay":"5fc0dda6f2dd","type":"state","state":"postictal"}');
INSERT INTO "events" VALUES(8,'5fc0dda6f2dd','{"seq":8,"bed":"bed-1","time":102.0,"at":"2026-12-24T11:22:30.648Z","stay":"5fc0dda6f2dd","id":"7636a2ee17735e09","kind":"seizure","type":"alarm_ended","offset":65.0}');
INSERT INTO "events" VALUES(9,'5fc0dda6f2dd','{"seq":9,"bed":"bed-1","time":246.0,"at":"2026-12-24T11:22:31.225Z","stay":"5fc0dda6f2dd","type":"state","state":"interictal"}');
INSERT INTO "events" VALUES(10,NULL,'{"seq":10,"bed":"ward","time":0.0,"at":"2026-12-24T11:22:31.234Z","type":"notice","text":"The computer is busy, so slow trends are skipped. Alarms are not affected by that."}');
INSERT INTO "events" VALUES(11,'5fc0dda6f2dd','{"seq":11,"bed":"bed-1","time":280.0,"at":"2026-12-24T11:22:31.401Z","stay":"5fc0dda6f2dd","type":"clip_saved","id":"7967cdbe596a","start":0.0,"end":245.0}');
INSERT INTO "events" VALUES(12,'5fc0dda6f2dd','{"seq":12,"bed":"bed-1","time":280.0,"at":"2026-12-24T11:22:31.596Z","stay":"5fc0dda6f2dd","type":"sensitivity","sensitivity":"high"}');
INSERT INTO "events" VALUES(13,'5fc0dda6f2dd','{"seq":13,"bed":"bed-1","time":280.0,"at":"2026-12-24T11:22:31.655Z","stay":"5fc0dda6f2dd","type":"review","id":"7636a2ee17735e09","verdict":"seizure","onset":45.0,"offset":65.0}');
INSERT INTO "events" VALUES(14,'5fc0dda6f2dd','{"seq":14,"bed":"bed-1","time":280.0,"at":"2026-12-24T11:22:31.669Z","stay":"5fc0dda6f2dd","type":"report","id":"7636a2ee17735e09","onset":45.0,"offset":65.0,"status":"failed"}');
CREATE TABLE identity (id TEXT NOT NULL, role TEXT NOT NULL);
INSERT INTO "identity" VALUES('2375ed51c36d4eeb','ward');
CREATE TABLE map_layouts (
        stay TEXT NOT NULL, id INTEGER NOT NULL, json TEXT NOT NULL, PRIMARY KEY (stay, id)
    );
INSERT INTO "map_layouts" VALUES('5fc0dda6f2dd',2821569220,'{"channels": ["LH1", "LH2"], "sides": ["all"], "microvolts": false, "intracranial": true}');
INSERT INTO "map_layouts" VALUES('5fc0dda6f2dd',2608583010,'{"channels": ["LH1", "LH2"], "sides": ["all"], "microvolts": true, "intracranial": true}');
CREATE TABLE maps (
        stay TEXT NOT NULL,
        time REAL NOT NULL,
        layout INTEGER NOT NULL,
        data BLOB NOT NULL,
        PRIMARY KEY (stay, time)
    ) WITHOUT ROWID;
INSERT INTO "maps" VALUES('5fc0dda6f2dd',54.0,2608583010,X'007E007E894F514F664E844E5D4EE84D604D8C4D484DBB50ED51AB51BE4E834ECB4E9C4E3F4D254D214E864E104F4650BF509A4E8C4DC34E074EC34E164E214F264F964D374FE74F664F3850765077502950A64B3950E24E0F50E14E6D4D9F4C9F49BE4C444B6B49B041C541');
INSERT INTO "maps" VALUES('5fc0dda6f2dd',55.0,2608583010,X'007E007EAF4E784C424FE44E084D934C7C4C624DA64B0251F8517D51BA4E8A4CAC4DB14D724D904AA04D394E795019516D50404F714CF84E974ECE4E504E3F504C50865002519F50C64E824F11501B4FA94FC44E4E4F335024508A4F784E2B4E744D9B4C614C484BC841D341');
INSERT INTO "maps" VALUES('5fc0dda6f2dd',56.0,2608583010,X'007E007E354F094FDC4E594DBD4DB54D994CD24C394F8B51F851E450EE4CD24CB34C454D654EE64D8E4E354FF7502E514550854F134E724EFA4D1C4F704E734F824F234F7B50FB4E325062506D4F67507D507850FC4F594FCB4DD44A1D4A364C3B4B824CD84AAE4CB441C641');
CREATE TABLE minutes (
        stay TEXT NOT NULL,
        time REAL NOT NULL,
        sites INTEGER NOT NULL,
        teager_global REAL NOT NULL,
        inflow_low REAL,
        inflow_high REAL,
        inflow_ultra REAL,
        inflow_low_sd REAL,
        inflow_high_sd REAL,
        inflow_ultra_sd REAL,
        sink TEXT,
        PRIMARY KEY (stay, time)
    ) WITHOUT ROWID;
INSERT INTO "minutes" VALUES('5fc0dda6f2dd',120.0,2,3374566.75,3.21809970512100695927e-01,NULL,NULL,5.87712167097828377948e-02,NULL,NULL,'LH2');
INSERT INTO "minutes" VALUES('5fc0dda6f2dd',180.0,2,3073503.0,6.18921698493018479503e-02,NULL,NULL,2.02380931903494327983e-02,NULL,NULL,'LH2');
INSERT INTO "minutes" VALUES('5fc0dda6f2dd',240.0,2,3172550.75,4.01334892210048477245e-02,NULL,NULL,7.31837872708543130811e-03,NULL,NULL,'LH2');
CREATE TABLE origins (
        key TEXT NOT NULL UNIQUE,
        computer TEXT NOT NULL,
        own_seq INTEGER NOT NULL,
        seq INTEGER,
        alarm TEXT,
        stay TEXT
    );
CREATE TABLE remote_beds (
        name TEXT PRIMARY KEY, computer TEXT NOT NULL, host TEXT NOT NULL, status TEXT NOT NULL
    );
CREATE TABLE reports (
        id TEXT PRIMARY KEY,
        stay TEXT NOT NULL,
        onset REAL NOT NULL,
        "offset" REAL NOT NULL,
        status TEXT NOT NULL
    );
INSERT INTO "reports" VALUES('7636a2ee17735e09','5fc0dda6f2dd',45.0,65.0,'failed');
CREATE TABLE stays (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        bed TEXT NOT NULL,
        patient TEXT,
        admitted_at TEXT NOT NULL,
        discharged_at TEXT,
        start REAL NOT NULL,
        time REAL NOT NULL,
        seen_at TEXT NOT NULL,
        evaluated INTEGER NOT NULL,
        suspended_until TEXT,
        suspended_for TEXT,
        removed INTEGER NOT NULL
    , sensitivity TEXT);
INSERT INTO "stays" VALUES(1,'5fc0dda6f2dd','bed-1',NULL,'2026-12-24T11:22:30.221Z',NULL,0.0,284.028,'2026-12-24T11:22:35.357Z',249,NULL,NULL,0,'high');
CREATE TABLE trends (
        stay TEXT NOT NULL,
        time REAL NOT NULL,
        state TEXT NOT NULL,
        score REAL,
        usable_channels INTEGER,
        teager_global REAL,
        teager_ratio REAL,
        si REAL,
        si_z REAL,
        rhythm_hz REAL,
        hmm_transition REAL,
        hmm_ictal REAL,
        hmm_suppression REAL,
        hmm_interictal REAL,
        evidence_teager REAL,
        evidence_rhythm REAL,
        evidence_hmm REAL,
        evidence_si REAL,
        burden REAL,
        suppression TEXT,
        suppression_seconds REAL,
        PRIMARY KEY (stay, time)
    ) WITHOUT ROWID;
INSERT INTO "trends" VALUES('5fc0dda6f2dd',54.0,'ictal',1.764,2,145900000.0,46.5,NULL,NULL,5.0,3.847e-06,1.0,2.516e-44,6.545e-16,7.445,7.816,5.904,0.0,0.0022,NULL,NULL);
INSERT INTO "trends" VALUES('5fc0dda6f2dd',55.0,'ictal',2.014,2,156600000.0,49.73,NULL,NULL,5.0,3.293e-06,1.0,1.716e-44,8.288e-16,8.445,8.816,6.904,0.0,0.0025,NULL,NULL);
INSERT INTO "trends" VALUES('5fc0dda6f2dd',56.0,'ictal',2.264,2,173600000.0,50.69,NULL,NULL,4.5,2.699e-06,1.0,7.001e-45,9.308e-17,9.445,9.816,7.904,0.0,0.0028,NULL,NULL);
CREATE INDEX events_of_stay ON events (stay, seq);
CREATE INDEX open_alarms ON alarms (seq) WHERE is_open;
CREATE INDEX origins_of_computer ON origins (computer, own_seq);
CREATE INDEX origins_of_alarm ON origins (alarm) WHERE alarm IS NOT NULL;
CREATE INDEX origins_of_stay ON origins (stay);
COMMIT;
PRAGMA user_version = 4;
