namespace AggregationService.Storage.Capacity;

/// <summary>
/// One request's share of the <see cref="MemoryBudget"/>, which it holds until it has been answered. It follows the
/// request from thread to thread, so any layer can reserve what it is about to allocate. Outside a request, reserving
/// does nothing.
/// </summary>
internal sealed class MemoryClaim : IDisposable
{
    private static readonly AsyncLocal<MemoryClaim?> Ambient = new();

    private readonly MemoryBudget budget;
    private readonly CancellationToken cancellation;

    /// <summary>Becomes the claim of the calling method, and of all that it calls.</summary>
    public MemoryClaim(MemoryBudget budget, CancellationToken cancellation)
    {
        this.budget = budget;
        this.cancellation = cancellation;
        Ambient.Value = this;
    }

    /// <summary>The most that one request can reserve.</summary>
    public static long Most => Ambient.Value?.budget.Capacity ?? long.MaxValue;

    /// <summary>What it holds. Only the budget changes this.</summary>
    public long Bytes { get; set; }

    public bool IsEnded { get; private set; }

    /// <summary>
    /// Waits until the bytes are free. The request gets 429 after too long, and 413 if they never can be.
    /// </summary>
    public static ValueTask ReserveAsync(long bytes) =>
        Ambient.Value is { } claim ? claim.budget.TakeAsync(claim, bytes, claim.cancellation) : default;

    /// <summary>As <see cref="ReserveAsync"/>, for work on a thread of its own.</summary>
    public static void Reserve(long bytes) => ReserveAsync(bytes).AsTask().GetAwaiter().GetResult();

    /// <summary>Gives back bytes before the request ends.</summary>
    public static void Release(long bytes) => Ambient.Value?.budget.Return(Ambient.Value, bytes);

    public void Dispose()
    {
        IsEnded = true;
        if (Bytes > 0)
        {
            budget.Return(this, Bytes);
        }
    }
}
