namespace AggregationService.Core.Panels.Pages;

/// <summary>Room outside memory for one request's pages. Calls come one at a time.</summary>
internal interface IOverflow
{
    void Write(long offset, byte[] data);

    /// <summary>Fills the array with what was written there.</summary>
    void Read(long offset, byte[] data);
}
