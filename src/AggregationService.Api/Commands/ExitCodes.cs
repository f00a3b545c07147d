namespace AggregationService.Api.Commands;

internal static class ExitCodes
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int Misused = 2;

    /// <summary>As a shell reports Ctrl-C.</summary>
    public const int Interrupted = 130;
}
