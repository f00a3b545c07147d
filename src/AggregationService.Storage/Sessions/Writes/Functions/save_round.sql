-- As save_sessions, for one round of one session: a new one if it has a key. Plain statements make it quicker for a
-- lone write.
CREATE OR REPLACE FUNCTION save_round(
    session text, expected_version bigint, new_version bigint, opened_count bigint, new_last_scored bigint,
    void_flag boolean, new_state bytea, new_summary bytea, saved_at timestamptz,
    round_number bigint, round_key text, round_open boolean, round_opening bytea, round_reports bytea)
RETURNS boolean LANGUAGE plpgsql SET enable_seqscan = off
AS $$
BEGIN
    PERFORM FROM sessions WHERE id = session AND version = expected_version FOR UPDATE SKIP LOCKED;
    IF NOT FOUND THEN
        RETURN false;
    ELSIF round_key IS NULL THEN
        UPDATE rounds SET is_open = round_open, reports = round_reports
        WHERE session_id = session AND number = round_number;
    ELSE
        INSERT INTO rounds (session_id, number, key, is_open, opening, reports)
        VALUES (session, round_number, round_key, round_open, round_opening, round_reports)
        ON CONFLICT (session_id, key) DO NOTHING;
        IF NOT FOUND THEN
            RETURN false;
        END IF;
    END IF;

    UPDATE sessions
    SET version = new_version, rounds_opened = opened_count, last_scored = new_last_scored, has_voids = void_flag,
        state = coalesce(new_state, state), summary = coalesce(new_summary, summary), updated_at = saved_at
    WHERE id = session;
    RETURN true;
END $$;
