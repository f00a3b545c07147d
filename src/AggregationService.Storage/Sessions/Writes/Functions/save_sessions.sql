-- Saves the sessions that still have the expected version, lack the added keys and are not locked. Returns their ids.
-- The settings keep the cached plans on the indexes, however small the tables were when they were made.
CREATE OR REPLACE FUNCTION save_sessions(
    ids text[], expected_versions bigint[], versions bigint[], opened_counts bigint[], last_scoreds bigint[],
    void_flags boolean[], expert_lists text[], feature_lists text[], states bytea[], summaries bytea[], times timestamptz[],
    added_ids text[], added_numbers bigint[], added_keys text[], added_open boolean[],
    added_openings bytea[], added_reports bytea[],
    changed_ids text[], changed_numbers bigint[], changed_open boolean[], changed_reports bytea[])
RETURNS text[] LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off
AS $$
DECLARE
    clashing text[] := '{}';
    saved text[];
    all_saved boolean;
BEGIN
    IF cardinality(added_ids) > 0 THEN
        clashing := ARRAY(
            SELECT a.id FROM unnest(added_ids, added_keys) AS a (id, key)
            JOIN rounds r ON r.session_id = a.id AND r.key = a.key);
    END IF;

    WITH held AS (
        SELECT w.*
        FROM unnest(ids, expected_versions, versions, opened_counts, last_scoreds, void_flags, expert_lists,
            feature_lists, states, summaries, times)
            AS w (id, expected_version, version, rounds_opened, last_scored, has_voids, experts, features, state,
                summary, updated_at)
        JOIN sessions s ON s.id = w.id AND s.version = w.expected_version
        WHERE w.id <> ALL (clashing)
        FOR UPDATE OF s SKIP LOCKED),
    updated AS (
        UPDATE sessions s
        SET version = h.version, rounds_opened = h.rounds_opened, last_scored = h.last_scored, has_voids = h.has_voids,
            experts = coalesce(h.experts, s.experts), features = coalesce(h.features, s.features),
            state = coalesce(h.state, s.state), summary = coalesce(h.summary, s.summary), updated_at = h.updated_at
        FROM held h WHERE s.id = h.id
        RETURNING s.id)
    SELECT coalesce(array_agg(id), '{}') INTO saved FROM updated;
    all_saved := cardinality(saved) = cardinality(ids);

    IF cardinality(added_ids) > 0 THEN
        INSERT INTO rounds (session_id, number, key, is_open, opening, reports)
        SELECT * FROM unnest(added_ids, added_numbers, added_keys, added_open, added_openings, added_reports) AS a (id)
        WHERE all_saved OR a.id = ANY (saved);
    END IF;

    IF cardinality(changed_ids) > 0 THEN
        UPDATE rounds r SET is_open = c.is_open, reports = c.reports
        FROM unnest(changed_ids, changed_numbers, changed_open, changed_reports) AS c (id, number, is_open, reports)
        WHERE r.session_id = c.id AND r.number = c.number AND (all_saved OR c.id = ANY (saved));
    END IF;

    RETURN saved;
END $$;
