using System.Globalization;

namespace AggregationService.Core;

/// <summary>Why a request was refused.</summary>
public enum RefusalKind
{
    /// <summary>The input could be read, but is wrong.</summary>
    Invalid,

    /// <summary>The input contradicts what is already known.</summary>
    Conflict,

    /// <summary>The input names something that does not exist.</summary>
    NotFound,

    /// <summary>The input is over a limit.</summary>
    TooLarge,

    /// <summary>The input could not be read.</summary>
    Unreadable,

    /// <summary>The input names something that has been trimmed from the history.</summary>
    Gone,
}

/// <summary>A request that changed nothing. The message names the cause and what would be right.</summary>
public sealed class RefusalException : Exception
{
    private const int LongestQuotation = 80;

    private RefusalException(RefusalKind kind, string message)
        : base(message) => Kind = kind;

    /// <summary>Why the request was refused.</summary>
    public RefusalKind Kind { get; }

    internal static RefusalException Invalid(string message) => new(RefusalKind.Invalid, message);

    internal static RefusalException Conflict(string message) => new(RefusalKind.Conflict, message);

    internal static RefusalException NotFound(string message) => new(RefusalKind.NotFound, message);

    internal static RefusalException Gone(string message) => new(RefusalKind.Gone, message);

    internal static RefusalException TooLarge(string message) => new(RefusalKind.TooLarge, message);

    internal static RefusalException Unreadable(string message) => new(RefusalKind.Unreadable, message);

    internal static string Show(double value) => value.ToString(CultureInfo.InvariantCulture);

    /// <summary>A user's text for a message: short, and without the lone surrogates that JSON cannot carry.</summary>
    internal static string Quote(string text) =>
        $"'{string.Concat(text.EnumerateRunes().Take(LongestQuotation))}{(text.Length > LongestQuotation ? "…" : "")}'";

    /// <summary>The same refusal, placed within a larger input.</summary>
    internal RefusalException At(string place) => new(Kind, $"{place}: {Message}");
}
