using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Sessions;

/// <summary>
/// A patch's renaming, retiring and restoring, checked and worked out on the experts' names. What is already so is
/// left out, which makes a retry harmless.
/// </summary>
internal sealed class ExpertChanges
{
    private readonly List<string> experts;
    private readonly HashSet<string> retired;

    /// <param name="patch">What was asked.</param>
    /// <param name="experts">The experts' names, by index.</param>
    /// <param name="retired">Those who are retired.</param>
    /// <param name="earlier">The patches made before.</param>
    /// <param name="limits">The limits on names.</param>
    public ExpertChanges(
        Patch patch,
        IEnumerable<string> experts,
        IEnumerable<string> retired,
        IEnumerable<Patch> earlier,
        Limits limits
    )
    {
        this.experts = [.. experts];
        this.retired = new(retired, Names.Comparer);
        var formerNames = earlier.SelectMany(change => change.Rename?.Keys ?? []).ToHashSet(Names.Comparer);
        var asked = CleanRenames(patch.Rename ?? new Dictionary<string, string>(), limits);
        foreach (var (from, to) in asked)
        {
            Rename(from, to, formerNames);
        }

        string[] Known(IReadOnlyList<string>? given, string member)
        {
            Limits.CheckCount(given?.Count ?? 0, limits.Experts, $"experts in {member}");
            var names = Names.CleanDistinct(given ?? [], $"A name in {member}", limits);
            return Array.ConvertAll(names, name => this.experts[Require(asked.GetValueOrDefault(name, name), member)]);
        }

        var toRetire = Known(patch.Retire, "retire");
        var toRestore = Known(patch.Restore, "restore");
        if (toRetire.Intersect(toRestore).FirstOrDefault() is { } both)
        {
            throw Invalid($"{Quote(both)} is in both retire and restore; leave it out of one.");
        }

        Retire = [.. toRetire.Except(this.retired, Names.Comparer)];
        Restore = [.. toRestore.Intersect(this.retired, Names.Comparer)];
        this.retired.UnionWith(Retire);
        this.retired.ExceptWith(Restore);
    }

    /// <summary>The new name of each expert who gets one.</summary>
    public Dictionary<string, string> Renames { get; } = new(Names.Comparer);

    /// <summary>
    /// The renamings to a name that existed, in order. Each has the indices that those before it left. The caller must
    /// check that the two never shared a round.
    /// </summary>
    public List<(string From, string To, ExpertJoin Join)> Joins { get; } = [];

    /// <summary>Those who were not retired, and now are.</summary>
    public string[] Retire { get; }

    /// <summary>Those who were retired, and now are not.</summary>
    public string[] Restore { get; }

    /// <summary>The names afterwards, by index.</summary>
    public string[] Experts => [.. experts];

    /// <summary>All who are retired afterwards.</summary>
    public string[] Retired => [.. experts.Where(retired.Contains)];

    /// <summary>Priors or offsets under the new names. A renamed expert brings its own, or the lack of one.</summary>
    public Dictionary<string, double> Follow(IReadOnlyDictionary<string, double>? byExpert)
    {
        var result = byExpert?.ToDictionary(Names.Comparer) ?? [];
        foreach (var (from, to) in Renames)
        {
            var hadOne = result.Remove(from, out var value);
            result.Remove(to);
            if (hadOne)
            {
                result[to] = value;
            }
        }

        return result;
    }

    private static Dictionary<string, string> CleanRenames(IReadOnlyDictionary<string, string> given, Limits limits)
    {
        Limits.CheckCount(given.Count, limits.Experts, "experts in rename");
        var renames = Names
            .CleanDistinct(given.Keys, "A name in rename", limits)
            .Zip(given.Values.Select(name => Names.Clean(name, "A new name in rename", limits)))
            .ToDictionary(Names.Comparer);

        // Sent twice, a chain or a swap would be made twice.
        var link = renames.FirstOrDefault(rename =>
            !Names.Comparer.Equals(rename.Key, rename.Value) && renames.ContainsKey(rename.Value)
        );
        return link.Value is null
            ? renames
            : throw Invalid($"rename has {Quote(link.Value)} as both an old and a new name; use two requests.");
    }

    private void Rename(string from, string to, HashSet<string> formerNames)
    {
        var target = IndexOf(to);
        if (IndexOf(from) < 0 && target >= 0 && formerNames.Contains(from))
        {
            return;
        }

        var source = Require(from, "rename");
        if (experts[source] == to)
        {
            return;
        }

        Renames[experts[source]] = to;
        var wasRetired = retired.Remove(from);
        if (target < 0 || target == source)
        {
            experts[source] = to;
            retired.UnionWith(wasRetired ? [to] : []);
            return;
        }

        var join = new ExpertJoin(Math.Min(source, target), Math.Max(source, target));
        Joins.Add((from, to, join));
        experts[join.Kept] = to;
        experts.RemoveAt(join.Removed);
    }

    private int IndexOf(string name) => experts.FindIndex(expert => Names.Comparer.Equals(expert, name));

    private int Require(string name, string member)
    {
        if (IndexOf(name) is >= 0 and var index)
        {
            return index;
        }

        var known = experts.Count == 0 ? "there are none yet" : string.Join(", ", experts.Take(20));
        throw Invalid(
            $"{member} names {Quote(name)}, who is not one of the experts: {known}{(experts.Count > 20 ? "…" : ".")}"
        );
    }
}
