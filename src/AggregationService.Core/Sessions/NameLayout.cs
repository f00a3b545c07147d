namespace AggregationService.Core.Sessions;

/// <summary>
/// Where the names of the latest step stand in a roster. Steps mostly repeat their names, and then cost no lookups.
/// </summary>
internal sealed class NameLayout(Roster roster, string what, Limits limits)
{
    private string[] written = [];
    private string[] cleaned = [];
    private int[] indices = [];

    /// <summary>The index of each name, or −1 for one that the roster lacks.</summary>
    public ReadOnlySpan<int> Resolve(string[] names)
    {
        if (!ReferenceEquals(names, written) && !names.AsSpan().SequenceEqual(written))
        {
            cleaned = Names.CleanDistinct(names, what, limits);
            indices = Array.ConvertAll(cleaned, roster.Find);
            written = names;
        }

        return indices;
    }

    public string CleanName(int entry) => cleaned[entry];

    public int Enrol(int entry)
    {
        indices[entry] = roster.Add(cleaned[entry]);
        return indices[entry];
    }

    public void Truncate(int count)
    {
        if (roster.Count > count)
        {
            roster.Truncate(count);
            written = [];
            cleaned = [];
            indices = [];
        }
    }
}
