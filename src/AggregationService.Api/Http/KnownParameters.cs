using System.Reflection;
using Microsoft.AspNetCore.Http.Metadata;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Http;

/// <summary>
/// A mistyped query parameter would change an answer without a word, so it is refused like an unknown member. The
/// routes of version 1.0 took any, and still do, but name it in a header and in the log.
/// </summary>
internal static partial class KnownParameters
{
    public const string Header = "Ignored-Parameters";

    private const int MostNamed = 10;
    private const int LongestName = 60;

    private static readonly string[] LenientRoutes =
    [
        "listAlgorithms",
        "backtest",
        "batch",
        "sharedBatch",
        "getTimeline",
        "live",
        "ready",
        "getOracles",
        "reportOutcome",
        "voidOutcome",
        "openRound",
        "preview",
        "listRounds",
        "getRound",
        "getRegret",
        "getRegretHistory",
        "getRevisions",
        "createSession",
        "listSessions",
        "getSession",
        "deleteSession",
        "exportSession",
        "importSession",
    ];

    public static void UseKnownParameters(this WebApplication app) =>
        app.Use(
            (context, next) =>
            {
                if (
                    context.Request.QueryString.HasValue
                    && context.GetEndpoint() is RouteEndpoint route
                    && IsOfApi(route)
                )
                {
                    if (LenientRoutes.Contains(route.Metadata.GetMetadata<IEndpointNameMetadata>()?.EndpointName))
                    {
                        Report(context, route, app.Logger);
                    }
                    else
                    {
                        Check(context.Request);
                    }
                }

                return next(context);
            }
        );

    /// <summary>Refuses a parameter that the route's handler does not take. Only an array may be given twice.</summary>
    public static void Check(HttpRequest request)
    {
        var known = TakenBy(request.HttpContext.GetEndpoint());
        foreach (var (name, values) in request.Query)
        {
            if (!known.TryGetValue(name, out var type))
            {
                var choices =
                    known.Count == 0 ? "this route takes none" : $"here they are {string.Join(", ", known.Keys)}";
                throw Invalid($"{Quote(name)} is not a known parameter; {choices}.");
            }

            if (values.Count > 1 && !type.IsArray)
            {
                throw Invalid(
                    $"The parameter {name} is given twice; give it once, with commas between several values."
                );
            }
        }
    }

    private static bool IsOfApi(RouteEndpoint route) =>
        route.RoutePattern.RawText?.StartsWith("/v1/", StringComparison.Ordinal) == true;

    private static void Report(HttpContext context, RouteEndpoint route, ILogger logger)
    {
        var known = TakenBy(route);
        var unknown = context.Request.Query.Keys.Where(name => !known.ContainsKey(name)).Take(MostNamed).ToList();
        if (unknown.Count == 0)
        {
            return;
        }

        var names = string.Join(
            ", ",
            unknown.Select(name => Uri.EscapeDataString(string.Concat(name.EnumerateRunes().Take(LongestName))))
        );
        LogIgnored(logger, route.DisplayName, names);

        // A refusal clears the headers, and the parameter may be its cause.
        context.Response.OnStarting(() =>
        {
            context.Response.Headers[Header] = names;
            return Task.CompletedTask;
        });
    }

    private static Dictionary<string, Type> TakenBy(Endpoint? endpoint)
    {
        var known = new Dictionary<string, Type>(StringComparer.OrdinalIgnoreCase);
        foreach (var parameter in endpoint?.Metadata.GetOrderedMetadata<IParameterBindingMetadata>() ?? [])
        {
            var type = parameter.ParameterInfo.ParameterType;
            var attributes = parameter.ParameterInfo.GetCustomAttributes().ToList();
            var value = Nullable.GetUnderlyingType(type) ?? type.GetElementType() ?? type;
            var isText = value.IsAssignableTo(typeof(IConvertible)) || parameter.HasTryParse;
            var isInPath = (endpoint as RouteEndpoint)?.RoutePattern.GetParameter(parameter.Name) is not null;
            if (isText && !isInPath && !attributes.OfType<IFromHeaderMetadata>().Any())
            {
                var name = attributes.OfType<IFromQueryMetadata>().FirstOrDefault()?.Name;
                known[name ?? System.Text.Json.JsonNamingPolicy.CamelCase.ConvertName(parameter.Name)] = type;
            }
        }

        return known;
    }

    [LoggerMessage(LogLevel.Warning, "{Route} ignored the unknown parameters {Names}")]
    private static partial void LogIgnored(ILogger logger, string? route, string names);
}
