using System.Numerics;
using AggregationService.Core.Scoring;

namespace AggregationService.Core.Sessions;

/// <summary>A saved fold, from which later rounds can be taken again.</summary>
/// <param name="Position">The index of the last round in it.</param>
/// <param name="Expiry">The number of scored rounds at which it is dropped.</param>
/// <param name="State">Its <see cref="Snapshot"/>.</param>
internal sealed record Checkpoint(long Position, long Expiry, byte[] State);

/// <summary>
/// The checkpoints and score samples taken since the last save. Checkpoints thin out with age, about two for each
/// doubling of distance, so a correction replays a small multiple of the distance back to its round, and few are kept.
/// </summary>
internal sealed class Milestones
{
    public const int Spacing = 16;

    private const int SamplesPerDoubling = 128;

    // A checkpoint only saves time, so the oldest unsaved ones go when they take too much memory together.
    private const long MostUnsavedBytes = 256L * 1024 * 1024;

    // PostgreSQL can neither take nor send a value of 1 GB, and a backup spells each byte as two.
    private const long LargestCheckpoint = 500_000_000;

    public List<Checkpoint> Checkpoints { get; private set; } = [];

    public List<ScoreSample> Samples { get; private set; } = [];

    /// <summary>Saved checkpoints and samples beyond this position no longer hold; null if all do.</summary>
    public long? RewoundTo { get; private set; }

    /// <summary>Whether a damaged snapshot was met, and rebuilt from the log.</summary>
    public bool FoundDamage { get; set; }

    public static bool IsSampled(long rounds) =>
        rounds
            % Math.Max(Spacing, (long)BitOperations.RoundUpToPowerOf2((ulong)(rounds / (2 * SamplesPerDoubling)) + 1))
        == 0;

    public void Take(Fold fold, IMeter? meter)
    {
        var rounds = fold.Scores.Rounds;
        var lifetime = 4 * (rounds & -rounds);
        Checkpoints.RemoveAll(checkpoint => checkpoint.Expiry <= rounds);
        var size = Snapshot.SizeOf(fold);
        var unsavedBytes = size + Checkpoints.Sum(checkpoint => checkpoint.State.LongLength);
        while (unsavedBytes > MostUnsavedBytes && Checkpoints.Count > 0)
        {
            unsavedBytes -= Checkpoints[0].State.Length;
            Checkpoints.RemoveAt(0);
        }

        meter?.NoteState(size, unsavedBytes);
        if (size <= LargestCheckpoint)
        {
            Checkpoints.Add(new Checkpoint(fold.Position, rounds + lifetime, Snapshot.Of(fold, size)));
        }
    }

    public Checkpoint? CheckpointBefore(long index, IArchive archive) =>
        Checkpoints.FindLast(checkpoint => checkpoint.Position < index)
        ?? archive.CheckpointBefore(Math.Min(index, RewoundTo + 1 ?? index));

    public void Rewind(long position)
    {
        Checkpoints.RemoveAll(checkpoint => checkpoint.Position > position);
        while (Samples.Count > 0 && Samples[^1].Position > position)
        {
            Samples.RemoveAt(Samples.Count - 1);
        }

        RewoundTo = Math.Min(position, RewoundTo ?? position);
    }

    public void MarkSaved()
    {
        if (Checkpoints.Count + Samples.Count > 0)
        {
            Checkpoints = [];
            Samples = [];
        }

        RewoundTo = null;
        FoundDamage = false;
    }
}
