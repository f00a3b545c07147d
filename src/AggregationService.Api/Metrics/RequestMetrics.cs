using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using Prometheus;

namespace AggregationService.Api.Metrics;

/// <summary>
/// Counts and times requests. Labels come from the route table, never from the request, so their number is bounded.
/// </summary>
internal sealed class RequestMetrics
{
    private const string Other = "other";
    private const int ClientLeft = 499;

    private static readonly double[] Buckets = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30];

    private readonly ConcurrentDictionary<
        (RouteEndpoint? Route, int Status),
        (Counter.Child Count, Histogram.Child Duration)
    > series = new();
    private readonly Counter counts;
    private readonly Histogram durations;

    public RequestMetrics(CollectorRegistry registry)
    {
        var factory = Prometheus.Metrics.WithCustomRegistry(registry);
        counts = factory.CreateCounter(
            "http_requests_received_total",
            "Requests answered by this replica.",
            "method",
            "route",
            "code"
        );
        durations = factory.CreateHistogram(
            "http_request_duration_seconds",
            "The time to answer a request.",
            ["method", "route"],
            new() { Buckets = Buckets }
        );
    }

    public async Task MeasureAsync(HttpContext context, RequestDelegate next)
    {
        var start = Stopwatch.GetTimestamp();
        var hasFailed = true;
        try
        {
            await next(context);
            hasFailed = false;
        }
        finally
        {
            var status = context switch
            {
                { Response.HasStarted: false, RequestAborted.IsCancellationRequested: true } => ClientLeft,
                _ when hasFailed => StatusCodes.Status500InternalServerError,
                _ => context.Response.StatusCode,
            };
            var (count, duration) = series.GetOrAdd(
                (context.GetEndpoint() as RouteEndpoint, status),
                static (key, self) => self.NewSeries(key.Route, key.Status),
                this
            );

            // Left to choose, the library would look for a trace to attach to each observation.
            count.Inc(Exemplar.None);
            duration.Observe(Stopwatch.GetElapsedTime(start).TotalSeconds, Exemplar.None);
        }
    }

    private (Counter.Child, Histogram.Child) NewSeries(RouteEndpoint? endpoint, int status)
    {
        var method = endpoint?.Metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods is [var only] ? only : Other;
        var route = endpoint?.RoutePattern.RawText?.TrimEnd('/') ?? Other;
        return (
            counts.WithLabels(method, route, status.ToString(CultureInfo.InvariantCulture)),
            durations.WithLabels(method, route)
        );
    }
}
