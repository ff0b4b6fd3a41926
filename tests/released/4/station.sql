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
INSERT INTO "bookmark" VALUES(1,14,'79fc3c8a33e32ba16627f7f732b42882');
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
INSERT INTO "events" VALUES(10,NULL,'{"seq":10,"bed":"bedside-1","time":0.0,"at":"2026-12-24T11:22:31.234Z","type":"notice","text":"The computer is busy, so slow trends are skipped. Alarms are not affected by that."}');
INSERT INTO "events" VALUES(11,'5fc0dda6f2dd','{"seq":11,"bed":"bed-1","time":280.0,"at":"2026-12-24T11:22:31.401Z","stay":"5fc0dda6f2dd","type":"clip_saved","id":"7967cdbe596a","start":0.0,"end":245.0}');
INSERT INTO "events" VALUES(12,'5fc0dda6f2dd','{"seq":12,"bed":"bed-1","time":280.0,"at":"2026-12-24T11:22:31.596Z","stay":"5fc0dda6f2dd","type":"sensitivity","sensitivity":"high"}');
INSERT INTO "events" VALUES(13,'5fc0dda6f2dd','{"seq":13,"bed":"bed-1","time":280.0,"at":"2026-12-24T11:22:31.655Z","stay":"5fc0dda6f2dd","type":"review","id":"7636a2ee17735e09","verdict":"seizure","onset":45.0,"offset":65.0}');
INSERT INTO "events" VALUES(14,'5fc0dda6f2dd','{"seq":14,"bed":"bed-1","time":280.0,"at":"2026-12-24T11:22:31.669Z","stay":"5fc0dda6f2dd","type":"report","id":"7636a2ee17735e09","onset":45.0,"offset":65.0,"status":"failed"}');
CREATE TABLE identity (id TEXT NOT NULL, role TEXT NOT NULL);
INSERT INTO "identity" VALUES('202f2e9435e84865','station');
CREATE TABLE map_layouts (
        stay TEXT NOT NULL, id INTEGER NOT NULL, json TEXT NOT NULL, PRIMARY KEY (stay, id)
    );
CREATE TABLE maps (
        stay TEXT NOT NULL,
        time REAL NOT NULL,
        layout INTEGER NOT NULL,
        data BLOB NOT NULL,
        PRIMARY KEY (stay, time)
    ) WITHOUT ROWID;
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
CREATE TABLE origins (
        key TEXT NOT NULL UNIQUE,
        computer TEXT NOT NULL,
        own_seq INTEGER NOT NULL,
        seq INTEGER,
        alarm TEXT,
        stay TEXT
    );
INSERT INTO "origins" VALUES('9472057df340683f8691f34aa48a4e86','2375ed51c36d4eeb',1,1,NULL,'5fc0dda6f2dd');
INSERT INTO "origins" VALUES('d896498598b6ddbe3c3bec167ff6aa2c','2375ed51c36d4eeb',2,2,NULL,'5fc0dda6f2dd');
INSERT INTO "origins" VALUES('5457224ab164e60a8f9825c4a2f5c92e','2375ed51c36d4eeb',3,3,NULL,'5fc0dda6f2dd');
INSERT INTO "origins" VALUES('0efe47aec94741cf51e88567f9f0cfe9','2375ed51c36d4eeb',4,4,NULL,'5fc0dda6f2dd');
INSERT INTO "origins" VALUES('edf2996561b090a54f5094a5b101f5bf','2375ed51c36d4eeb',5,5,NULL,'5fc0dda6f2dd');
INSERT INTO "origins" VALUES('4519f7689b96c5f1ee964b04e48cc4cb','2375ed51c36d4eeb',6,6,'7636a2ee17735e09','5fc0dda6f2dd');
INSERT INTO "origins" VALUES('e334bc7b1db7b9634c13913652f6790a','2375ed51c36d4eeb',7,7,NULL,'5fc0dda6f2dd');
INSERT INTO "origins" VALUES('8ae22cf9e443e569a449aa4682a85e3a','2375ed51c36d4eeb',8,8,NULL,'5fc0dda6f2dd');
INSERT INTO "origins" VALUES('3179bb95e14458b1dfb6d1f9367bc4da','2375ed51c36d4eeb',9,9,NULL,'5fc0dda6f2dd');
INSERT INTO "origins" VALUES('b1842fb65a82f07a5e96c28ab2bdfa19','2375ed51c36d4eeb',10,10,NULL,NULL);
INSERT INTO "origins" VALUES('00d140d19c06184d2d980f1519d50283','2375ed51c36d4eeb',11,11,NULL,'5fc0dda6f2dd');
INSERT INTO "origins" VALUES('70576280aade6256e5761ec96d142f44','2375ed51c36d4eeb',12,12,NULL,'5fc0dda6f2dd');
INSERT INTO "origins" VALUES('9cba78489aefad0e25cad476f23394e8','2375ed51c36d4eeb',13,13,NULL,'5fc0dda6f2dd');
INSERT INTO "origins" VALUES('79fc3c8a33e32ba16627f7f732b42882','2375ed51c36d4eeb',14,14,NULL,'5fc0dda6f2dd');
CREATE TABLE remote_beds (
        name TEXT PRIMARY KEY, computer TEXT NOT NULL, host TEXT NOT NULL, status TEXT NOT NULL
    );
INSERT INTO "remote_beds" VALUES('bed-1','2375ed51c36d4eeb','bedside-1','{"bed":"bed-1","state":"interictal","time":280.0,"simulated":false,"remarks":["The synchronisation index is off: 80–150 Hz does not fit a sampling rate of 128 Hz."],"sensitivity":"high","stay":{"id":"5fc0dda6f2dd","bed":"bed-1","admitted_at":"2026-12-24T11:22:30.221Z","discharged_at":null,"start":0.0,"time":280.0,"seen_at":"2026-12-24T11:22:32.135Z","evaluated":249,"suspended_until":null,"sensitivity":"high","removed":false,"not_monitored":31},"suspended":null,"sfreq":128.0,"modality":"intracranial","mains":50.0,"microvolts":true,"n_channels":2,"other_channels":{},"bad_channels":{},"bad_electrodes":{},"detectors":{"teager":{"seconds":0.0,"threshold":12.0,"off":null},"rhythm":{"seconds":0.0,"threshold":12.0,"off":null},"hmm":{"seconds":0.0,"threshold":12.0,"off":null},"si":{"seconds":null,"threshold":null,"off":"The sampling rate is too low for its band."}},"score":0.0,"seizure_seconds":null,"suppression":null,"burden":0.0056,"recent_scores":[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,null,0.0,0.51,3.01,4.76,2.24,0.01,0.02,0.03,0.01,0.0,0.0,0.03,0.02,0.01,0.01,0.0,0.0,0.01,0.0,0.02,0.02,0.02,0.0,0.01,0.0,0.0],"slow_trends":{"time":240.0,"hours":0.1,"courses":{"teager_global":{"value":3173000.0,"slope":null,"against_pre_seizure":null},"inflow_low":{"value":0.04013,"slope":null,"against_pre_seizure":null}},"sink":"LH2","remark":null},"playback":null,"computer":null,"link_lost":false}');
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
INSERT INTO "stays" VALUES(1,'5fc0dda6f2dd','bed-1',NULL,'2026-12-24T11:22:30.221Z',NULL,0.0,280.0,'2026-12-24T11:22:32.135Z',249,NULL,NULL,0,'high');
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
CREATE INDEX events_of_stay ON events (stay, seq);
CREATE INDEX open_alarms ON alarms (seq) WHERE is_open;
CREATE INDEX origins_of_computer ON origins (computer, own_seq);
CREATE INDEX origins_of_alarm ON origins (alarm) WHERE alarm IS NOT NULL;
CREATE INDEX origins_of_stay ON origins (stay);
COMMIT;
PRAGMA user_version = 4;
