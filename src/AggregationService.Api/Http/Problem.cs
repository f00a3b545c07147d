using System.Text.Json;
using System.Text.RegularExpressions;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;

namespace AggregationService.Api.Http;

/// <summary>An error, as RFC 9457 problem details.</summary>
/// <param name="Type">A stable name for the kind of error.</param>
/// <param name="Title">That kind in words.</param>
/// <param name="Status">The HTTP status.</param>
/// <param name="Detail">The cause, and what would be right.</param>
internal sealed partial record Problem(string Type, string Title, int Status, string Detail)
{
    public const string MediaType = "application/problem+json";

    public static Problem Of(int status, string detail)
    {
        var (type, title) = status switch
        {
            401 => ("unauthorized", "A key is needed"),
            403 => ("forbidden", "Not allowed"),
            404 => ("not-found", "Not found"),
            405 => ("method-not-allowed", "Method not allowed"),
            409 => ("conflict", "Conflicts with what is stored"),
            410 => ("gone", "Trimmed from the history"),
            413 => ("too-large", "Over a limit"),
            422 => ("invalid", "Readable, but wrong"),
            429 => ("overloaded", "Too much at once"),
            503 => ("store-unavailable", "The store is away"),
            >= 500 => ("internal", "A fault in the service"),
            _ => ("unreadable", "Cannot be read"),
        };
        return new Problem($"urn:aggregation-service:{type}", title, status, detail);
    }

    /// <summary>The answer to a failure that is expected; null for a fault of the service's own.</summary>
    public static Problem? Of(Exception failure) =>
        failure switch
        {
            RefusalException refusal => Of(StatusOf(refusal.Kind), refusal.Message),
            StillRebuildingException => new(
                "urn:aggregation-service:rebuilding",
                "Being rebuilt",
                503,
                failure.Message
            ),
            OverloadedException => Of(429, failure.Message),
            OutOfMemoryException => Of(
                429,
                "The service is short of memory. Send the request again shortly; "
                    + "with its id or round key, that is harmless."
            ),
            StoreUnavailableException => Of(
                503,
                $"{failure.Message} Send the request again later; with its id or round key, that is harmless."
            ),
            BadHttpRequestException bad => Of(
                bad.StatusCode,
                Unbound().Match(bad.Message) is { Success: true } unbound ? Reword(unbound) : bad.Message
            ),
            _ => null,
        };

    public Task WriteAsync(HttpContext context)
    {
        context.Response.StatusCode = Status;
        if (Status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
        {
            context.Response.Headers.RetryAfter = "1";
        }

        return context.Response.WriteAsJsonAsync(this, options: null, MediaType);
    }

    // The framework's own message names .NET types.
    [GeneratedRegex(
        """^Failed to bind parameter "(?<type>\S+) (?<name>\w+)" from "(?<sent>.*)"\.$""",
        RegexOptions.Singleline
    )]
    private static partial Regex Unbound();

    private static string Reword(Match unbound)
    {
        var expected = unbound.Groups["type"].Value.Contains("int", StringComparison.Ordinal)
            ? "a whole number"
            : "a value of the type that /swagger shows";
        var name = JsonNamingPolicy.CamelCase.ConvertName(unbound.Groups["name"].Value);
        return $"The parameter {name} must be given once, as {expected}, "
            + $"not as {RefusalException.Quote(unbound.Groups["sent"].Value)}.";
    }

    private static int StatusOf(RefusalKind kind) =>
        kind switch
        {
            RefusalKind.Unreadable => 400,
            RefusalKind.NotFound => 404,
            RefusalKind.Conflict => 409,
            RefusalKind.Gone => 410,
            RefusalKind.TooLarge => 413,
            _ => 422,
        };
}
