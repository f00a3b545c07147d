-- Follows save_sessions in its transaction. A session was saved there if it now has its new version.
CREATE OR REPLACE FUNCTION save_milestones(
    ids text[], versions bigint[], rewound_to bigint[], scored_counts bigint[],
    checkpoint_ids text[], checkpoint_positions bigint[], checkpoint_expiries bigint[], checkpoint_states bytea[],
    sample_ids text[], sample_positions bigint[], sample_scores bytea[])
RETURNS void LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off
AS $$
DECLARE
    saved text[] := ARRAY(
        SELECT s.id FROM unnest(ids, versions) AS w (id, version)
        JOIN sessions s ON s.id = w.id AND s.version = w.version);
BEGIN
    DELETE FROM checkpoints c USING unnest(ids, rewound_to, scored_counts) AS w (id, rewound, scored)
    WHERE c.session_id = w.id AND w.id = ANY (saved) AND (c.last_scored > w.rewound OR c.expiry <= w.scored);

    DELETE FROM samples s USING unnest(ids, rewound_to) AS w (id, rewound)
    WHERE s.session_id = w.id AND w.id = ANY (saved) AND s.last_scored > w.rewound;

    INSERT INTO checkpoints (session_id, last_scored, expiry, state)
    SELECT * FROM unnest(checkpoint_ids, checkpoint_positions, checkpoint_expiries, checkpoint_states) AS c (id)
    WHERE c.id = ANY (saved);

    INSERT INTO samples (session_id, last_scored, scores)
    SELECT * FROM unnest(sample_ids, sample_positions, sample_scores) AS s (id) WHERE s.id = ANY (saved);
END $$;
