namespace AggregationService.Tables.Formats;

/// <summary>The libraries that read binary formats throw exceptions of any type at a damaged file.</summary>
internal static class ForeignFaults
{
    public static T Guard<T>(string format, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is not (RefusalException or OperationCanceledException))
        {
            throw RefusalException.Unreadable(
                $"The {format} is damaged, cut short, or of a kind that cannot be read "
                    + $"({RefusalException.Quote(failure.Message)}); save it again, or as CSV."
            );
        }
    }
}
