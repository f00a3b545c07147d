using AggregationService.Core.Learning;

namespace AggregationService.Core.Scoring;

/// <summary>A round by its index and its key. The default value is no round.</summary>
internal readonly record struct RoundMark(long Index, string? Key);

/// <summary>
/// The rounds in which an expert was first and last seen, and how often and when it was last screened.
/// </summary>
internal readonly record struct Presence(RoundMark First, RoundMark Last, long Screened, RoundMark LastScreened);

/// <summary>Who came, who left and who was screened, and when.</summary>
internal sealed class RollCall
{
    private Presence[] experts = [];

    public Presence this[int expert] => expert < experts.Length ? experts[expert] : default;

    public RollCall Copy() => new() { experts = [.. experts] };

    public void Add(RoundMark round, int[] present, int[] screened)
    {
        if (present is [.., var last] && last >= experts.Length)
        {
            Array.Resize(ref experts, last + 1);
        }

        foreach (var expert in present)
        {
            ref var presence = ref experts[expert];
            presence = presence with { First = presence.First.Index == 0 ? round : presence.First, Last = round };
        }

        foreach (var position in screened)
        {
            ref var presence = ref experts[present[position]];
            presence = presence with { Screened = presence.Screened + 1, LastScreened = round };
        }
    }

    public void Transfer(StateArchive archive)
    {
        Array.Resize(ref experts, archive.TransferCount(experts.Length));
        Presence previous = default;
        foreach (ref var presence in experts.AsSpan())
        {
            var screened = presence.Screened;
            archive.Transfer(ref screened);
            presence = new Presence(
                Transfer(archive, presence.First, previous.First),
                Transfer(archive, presence.Last, previous.Last),
                screened,
                Transfer(archive, presence.LastScreened, previous.LastScreened)
            );
            previous = presence;
        }
    }

    // Most experts have the marks of the one before, which then cost a byte.
    private static RoundMark Transfer(StateArchive archive, RoundMark mark, RoundMark previous)
    {
        var isSame = mark.Index == previous.Index;
        archive.Transfer(ref isSame);
        if (isSame)
        {
            return previous;
        }

        var index = mark.Index;
        var key = mark.Key ?? "";
        archive.Transfer(ref index);
        archive.Transfer(ref key);
        return new RoundMark(index, index == 0 ? null : key);
    }
}
