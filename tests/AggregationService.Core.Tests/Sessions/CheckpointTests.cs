using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Sessions;

public class CheckpointTests
{
    private readonly Stories stories = new(new() { Algorithm = new("ml-poly") }, seed: 1);

    [Fact]
    public void Few_checkpoints_are_kept_yet_one_is_always_near()
    {
        var session = stories.NewSession();
        foreach (var step in stories.Rounds(5000, 2))
        {
            var rounds = session.Apply(step, default).Round.Index;
            Assert.InRange(session.Milestones.Checkpoints.Count, 0, 2 * Math.Log2(rounds + 1));
            foreach (var distance in ((long[])[0, 5, 40, 300, 2000]).Where(distance => distance < rounds))
            {
                var replayed =
                    rounds
                    - (session.Milestones.CheckpointBefore(rounds - distance, EmptyArchive.Instance)?.Position ?? 0);
                Assert.InRange(replayed, distance, (2 * distance) + Milestones.Spacing);
            }
        }
    }

    [Fact]
    public void A_snapshot_with_any_bit_changed_or_any_part_missing_is_not_restored()
    {
        var session = stories.NewSession();
        Stories.Play(session, stories.Rounds(5, 3));
        var saved = Snapshot.Of(session.Fold);
        Fold Restore(byte[] bytes, long position = 5) =>
            Snapshot.Restore(bytes, position, stories.Plan, session.Experts);

        Assert.NotNull(Restore(saved));
        Assert.Null(Restore(saved, position: 4));
        for (var at = 0; at < saved.Length; at++)
        {
            Assert.Null(Restore([.. saved[..at], (byte)(saved[at] ^ (1 << (at % 8))), .. saved[(at + 1)..]]));
            Assert.Null(Restore(saved[..at]));
        }
    }
}
