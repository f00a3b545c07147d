namespace AggregationService.Core.Learning;

/// <summary>Some state for each horizon of a series, made when the horizon is first met.</summary>
internal sealed class ByHorizon<T>(Func<T> create)
    where T : class
{
    private readonly SortedList<long, T> states = [];

    public int Count => states.Count;

    public IEnumerable<KeyValuePair<long, T>> All => states;

    public T this[long horizon]
    {
        get
        {
            if (!states.TryGetValue(horizon, out var state))
            {
                state = create();
                states.Add(horizon, state);
            }

            return state;
        }
    }

    /// <summary>Changes nothing, so a forecast may use it.</summary>
    public T? Find(long horizon) => states.GetValueOrDefault(horizon);

    public void Transfer(StateArchive archive, Action<T> transfer)
    {
        var horizons = states.Keys.ToArray();
        archive.Transfer(ref horizons);
        foreach (var horizon in horizons)
        {
            transfer(this[horizon]);
        }
    }
}
