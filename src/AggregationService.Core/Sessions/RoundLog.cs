namespace AggregationService.Core.Sessions;

/// <summary>A session's rounds: those in memory, over those in the archive.</summary>
internal sealed class RoundLog(long savedCount, long trimmed = 0)
{
    private const int MostOpenRoundsKept = 64;

    private Dictionary<long, Round> byIndex = [];
    private Dictionary<string, long> indexByKey = new(StringComparer.Ordinal);
    private HashSet<long>? changed;
    private HashSet<string>? knownMissing;

    public IArchive Archive { get; set; } = EmptyArchive.Instance;

    public long Count { get; private set; } = savedCount;

    public long SavedCount { get; private set; } = savedCount;

    /// <summary>How many of the first rounds were trimmed. They are found by key, but never read.</summary>
    public long Trimmed { get; private set; } = trimmed;

    public Dictionary<long, Round>.ValueCollection InMemory => byIndex.Values;

    /// <summary>The rounds opened since the last save, in order.</summary>
    public Round[] Added
    {
        get
        {
            var added = new Round[Count - SavedCount];
            for (var place = 0; place < added.Length; place++)
            {
                added[place] = byIndex[SavedCount + 1 + place];
            }

            return added;
        }
    }

    /// <summary>The saved rounds that have had a report since.</summary>
    public Round[] Changed => changed is null ? [] : [.. changed.Select(index => byIndex[index])];

    public bool HasUnsaved => Count > SavedCount || changed is not null;

    public Round? Peek(string key) => indexByKey.TryGetValue(key, out var index) ? byIndex[index] : null;

    public Round? Peek(long index) => byIndex.GetValueOrDefault(index);

    public Round? Find(string key)
    {
        if (
            SavedCount > 0
            && Archive is not EmptyArchive
            && !indexByKey.ContainsKey(key)
            && knownMissing?.Contains(key) != true
        )
        {
            Prefetch([key], long.MaxValue);
        }

        return Peek(key);
    }

    public Round? Last()
    {
        if (Count > 0 && !byIndex.ContainsKey(Count))
        {
            Remember(Read(Count - 1, Count).Single());
        }

        return Peek(Count);
    }

    /// <summary>Whether memory has every round after this one.</summary>
    public bool HoldsAllAfter(long after)
    {
        for (var index = after + 1; index <= Count; index++)
        {
            if (!byIndex.ContainsKey(index))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// The index before the last so many scored rounds up to a position, or before the first that is kept.
    /// </summary>
    public long BeforeLastScored(long position, int count)
    {
        var after = position;
        for (long span = count; after > Trimmed; span *= 2)
        {
            var start = Math.Max(after - span, Trimmed);
            var found = ReadScored(start, after).Select(round => round.Index).ToList();
            if (found.Count >= count)
            {
                return found[^count] - 1;
            }

            count -= found.Count;
            after = start;
        }

        return Trimmed;
    }

    /// <summary>Looks many keys up in one visit to the archive.</summary>
    public void Prefetch(IEnumerable<string> keys, long mostNumbers)
    {
        if (SavedCount == 0 || Archive is EmptyArchive)
        {
            return;
        }

        var wanted = keys.Where(key => !indexByKey.ContainsKey(key)).ToHashSet(StringComparer.Ordinal);
        var numbers = 0L;
        foreach (var round in Archive.Find(wanted))
        {
            numbers += round.Inputs.Predictions.Length + round.Inputs.Features.Length;
            Limits.CheckCount(numbers, mostNumbers, "numbers in the stored rounds that this batch names");
            Remember(round);
        }

        knownMissing ??= new(StringComparer.Ordinal);
        knownMissing.UnionWith(wanted);
    }

    /// <summary>
    /// The rounds with an index above <paramref name="after"/> and up to <paramref name="last"/>, in order.
    /// </summary>
    public IEnumerable<Round> Read(long after, long last)
    {
        var next = Math.Max(after, Trimmed) + 1;
        while (next <= last)
        {
            if (byIndex.TryGetValue(next, out var round))
            {
                next++;
                yield return round;
                continue;
            }

            var lastSaved = Math.Min(last, SavedCount);
            foreach (var saved in Archive.Read(next - 1, lastSaved))
            {
                yield return saved.Index == next++
                    ? byIndex.GetValueOrDefault(saved.Index, saved)
                    : throw Gap(next - 1);
            }

            if (next <= lastSaved)
            {
                throw Gap(next);
            }
        }
    }

    /// <summary>
    /// Those of such a range that have an outcome. The archive passes over the open ones, which may be nearly all.
    /// </summary>
    public IEnumerable<Round> ReadScored(long after, long last)
    {
        var next = Math.Max(after, Trimmed) + 1;
        for (; next <= last && byIndex.TryGetValue(next, out var round); next++)
        {
            if (round.HasOutcome)
            {
                yield return round;
            }
        }

        using var saved = (
            next <= last ? Archive.ReadScored(next - 1, Math.Min(last, SavedCount)) : []
        ).GetEnumerator();
        for (var hasSaved = saved.MoveNext(); next <= last; next++)
        {
            var isSaved = hasSaved && saved.Current.Index == next;
            if ((Peek(next) ?? (isSaved ? saved.Current : null)) is { HasOutcome: true } round)
            {
                yield return round;
            }

            hasSaved = isSaved ? saved.MoveNext() : hasSaved;
        }
    }

    /// <summary>What is left of the trimmed rounds, in order.</summary>
    public IEnumerable<Round> ReadTrimmed() =>
        SavedCount > 0
            ? Archive.Read(0, Trimmed)
            : InMemory.Where(round => round.IsTrimmed).OrderBy(round => round.Index);

    /// <summary>Keeps a saved round at hand, unless memory already has it.</summary>
    public void Remember(Round round)
    {
        if (byIndex.TryAdd(round.Index, round))
        {
            indexByKey[round.Key] = round.Index;
        }
    }

    public void Append(Round round)
    {
        Remember(round);
        Count = round.Index;
    }

    public void AppendTrimmed(string key)
    {
        Append(Round.Trimmed(Count + 1, key));
        Trimmed = Count;
    }

    public void Replace(Round round)
    {
        byIndex[round.Index] = round;
        if (round.Index <= SavedCount)
        {
            changed ??= [];
            changed.Add(round.Index);
        }
    }

    /// <summary>Keeps only what the next requests are likely to need: the last round, and recent open ones.</summary>
    public void MarkSaved()
    {
        SavedCount = Count;
        changed = null;
        knownMissing = null;
        var wasLarge = byIndex.Count > 2 * MostOpenRoundsKept;
        foreach (var (index, round) in byIndex)
        {
            if (index != Count && (round.HasOutcome || index <= Math.Max(Count - MostOpenRoundsKept, Trimmed)))
            {
                byIndex.Remove(index);
                indexByKey.Remove(round.Key);
            }
        }

        if (wasLarge)
        {
            byIndex = new(byIndex);
            indexByKey = new(indexByKey, StringComparer.Ordinal);
        }
    }

    private static InvalidDataException Gap(long index) => new($"Round {index} is missing from the stored log.");
}
