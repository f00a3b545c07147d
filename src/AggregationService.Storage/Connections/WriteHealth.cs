using Microsoft.Extensions.Logging;

namespace AggregationService.Storage.Connections;

/// <summary>Why a store that can be read cannot be written to.</summary>
internal enum WriteFault
{
    None,
    ReadOnly,
    Full,
}

/// <summary>
/// Whether the store takes writes. Reads say nothing about that, so it is kept apart from whether it is there.
/// </summary>
internal sealed partial class WriteHealth(string store, ILogger logger)
{
    // On a disk that is nearly full, small writes succeed between large ones that fail.
    private static readonly TimeSpan QuietTime = TimeSpan.FromMinutes(1);

    private readonly Lock gate = new();
    private volatile WriteFault fault;
    private bool isLogged;
    private long loggedAt;

    public WriteFault Fault => fault;

    public static string Describe(WriteFault fault) =>
        fault == WriteFault.Full ? "its disk is full" : "it is read-only";

    public void Note(WriteFault found)
    {
        if (found == WriteFault.None && fault == WriteFault.None)
        {
            return;
        }

        lock (gate)
        {
            fault = found;
            if (found == WriteFault.None && isLogged)
            {
                isLogged = false;
                LogWritable(store);
            }
            else if (found != WriteFault.None && !isLogged && !WasJustLogged())
            {
                isLogged = true;
                loggedAt = TimeProvider.System.GetTimestamp();
                LogUnwritable(store, Describe(found));
            }
        }
    }

    private bool WasJustLogged() => loggedAt != 0 && TimeProvider.System.GetElapsedTime(loggedAt) < QuietTime;

    [LoggerMessage(LogLevel.Warning, "{Store:l} cannot be written to: {Cause:l}")]
    private partial void LogUnwritable(string store, string cause);

    [LoggerMessage(LogLevel.Information, "{Store:l} can be written to again")]
    private partial void LogWritable(string store);
}
