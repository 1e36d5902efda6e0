"""`gsq serve` while its file changes."""

import sqlite3
import sys
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from harness import Case

HEADER = "lon,lat,kind\n"
ROW = "10,50,shop\n"
# Longer than the rest that the server waits for.
PAUSE = 1.6


class Following(Case):
    def test_a_broken_or_missing_file_leaves_the_old_data(self):
        file = self.write("shops.csv", HEADER + ROW + "-100,40,bar\n")
        server = self.serve(file)
        tags = [server.get(f"/tiles/1/{x}/0.mvt").headers["ETag"] for x in (0, 1)]
        self.assertEqual(server.count("&where=kind=shop"), 1)
        file.write_text(HEADER + "10,500,shop\n")
        self.wait_for(lambda: "latitude 500" in server.said())
        file.unlink()
        self.wait_for(lambda: server.said().count("kept the old data") == 2)
        self.assertEqual(server.count(), 2)

        self.write("new.csv", HEADER + ROW + "-100,40,bar\n" + ROW).rename(file)
        self.wait_for(lambda: server.count() == 3)
        self.assertEqual(server.count("&where=kind=shop"), 2)
        again = [server.get(f"/tiles/1/{x}/0.mvt", {"If-None-Match": tags[x]}) for x in (0, 1)]
        self.assertEqual([response.status for response in again], [304, 200])

    @unittest.skipUnless(sys.platform == "linux", "only Linux tells of a writer")
    def test_a_writer_that_pauses_is_waited_for(self):
        file = self.write("shops.csv", HEADER + ROW)
        server = self.serve(file)
        with file.open("w") as writer:
            print(HEADER + ROW * 2, end="", file=writer, flush=True)
            time.sleep(PAUSE)
            self.assertEqual(server.count(), 1)
            writer.write(ROW * 2)
        self.wait_for(lambda: server.count() != 1)
        self.assertEqual(server.count(), 4)

    def test_a_file_that_is_replaced_too_often_to_rest_is_read(self):
        file = self.write("shops.csv", HEADER + ROW)
        server = self.serve(file)

        def replace():
            self.write("new.csv", HEADER + ROW * 2).rename(file)
            time.sleep(0.3)
            return server.count() == 2

        self.wait_for(replace)

    @unittest.skipUnless(sys.platform == "linux", "only Linux tells of a writer")
    def test_an_export_to_a_new_database_is_waited_for(self):
        file, table = self.folder / "vans.sqlite", "CREATE TABLE vans (lon REAL, lat REAL);"
        with closing(sqlite3.connect(file)) as database:
            database.executescript(f"{table} INSERT INTO vans VALUES (1, 2)")
        server = self.serve(file)
        file.unlink()
        with closing(sqlite3.connect(file)) as database:
            database.executescript(f"{table} INSERT INTO vans VALUES (1, 2), (3, 4)")
            time.sleep(PAUSE)
            self.assertEqual(server.count(), 1)
            database.executescript("INSERT INTO vans VALUES (5, 6)")
        self.wait_for(lambda: server.count() == 3)

    def test_a_database_that_never_rests_is_seen_between_transactions(self):
        for journal in ["WAL", "DELETE"]:
            file = self.folder / f"{journal}.sqlite"
            with self.subTest(journal), closing(sqlite3.connect(file, timeout=20)) as database:
                database.executescript(f"""
                    PRAGMA journal_mode = {journal};
                    CREATE TABLE vans (lon REAL, lat REAL);
                    INSERT INTO vans VALUES (1, 2), (3, 4);""")
                server, seen = self.serve(file), set()

                def add_a_pair(server=server, database=database, seen=seen):
                    with database:
                        for _ in range(2):
                            database.execute("INSERT INTO vans VALUES (5, 6)")
                            seen.add(server.count())
                    return len(seen) > 1

                self.wait_for(add_a_pair)
                self.assertEqual({count % 2 for count in seen}, {0})
                [total] = database.execute("SELECT count(*) FROM vans").fetchone()
                self.wait_for(lambda server=server, total=total: server.count() == total)

    def test_a_writer_that_connects_for_each_commit_does_not_keep_it_from_reading(self):
        file, done = self.folder / "vans.sqlite", threading.Event()
        with closing(sqlite3.connect(file)) as database:
            database.executescript("""
                PRAGMA journal_mode = WAL;
                CREATE TABLE vans AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 40000)
                    SELECT i % 200 / 10.0 AS lon, i / 200 / 10.0 AS lat FROM n;""")

        def write():
            while not done.wait(0.02):
                with closing(sqlite3.connect(file, timeout=20)) as database, database:
                    database.execute("INSERT INTO vans VALUES (5, 6)")

        self.enterContext(ThreadPoolExecutor()).submit(write)
        self.addCleanup(done.set)
        server = self.serve(file)
        first = server.count()
        self.wait_for(lambda: server.count() > first)
        self.assertEqual(server.said(), "")

    def test_to_read_a_database_is_no_change(self):
        file = self.folder / "vans.sqlite"
        with closing(sqlite3.connect(file)) as database:
            database.executescript("""
                PRAGMA journal_mode = WAL;
                CREATE TABLE vans (lon REAL, lat REAL);
                INSERT INTO vans VALUES (1, 2);""")
        server = self.serve(file)
        revision = server.json("/tiles.json")["gsq"]["revision"]
        time.sleep(PAUSE)
        self.assertEqual(server.json("/tiles.json")["gsq"]["revision"], revision)
