using AggregationService.Api.Access;
using AggregationService.Api.Hosting;
using Prometheus;

namespace AggregationService.Api.Metrics;

/// <summary>The <c>Metrics</c> section of the settings.</summary>
internal sealed record MetricsSettings
{
    /// <summary>The most sessions, and the most panels, that have figures: those written to most recently.</summary>
    public int Sessions { get; init; } = 1000;
}

/// <summary><c>/metrics</c>, in Prometheus's text format.</summary>
internal static class MetricsSetup
{
    private const int MostSessions = 100_000;

    public static void AddPrometheus(this WebApplicationBuilder builder)
    {
        var settings = builder.Configuration.Read<MetricsSettings>("Metrics");
        if (settings.Sessions is < 0 or > MostSessions)
        {
            throw new SettingException($"Metrics__Sessions must lie between 0 and {MostSessions}.");
        }

        // The library's default registry would switch on every meter of the framework, at a cost to each request.
        var registry = Prometheus.Metrics.NewCustomRegistry();
        DotNetStats.Register(registry);
        builder
            .Services.AddSingleton(settings)
            .AddSingleton(registry)
            .AddSingleton<RequestMetrics>()
            .AddSingleton<StoreMetrics>();
    }

    public static void UseRequestMetrics(this WebApplication app) =>
        app.Use(app.Services.GetRequiredService<RequestMetrics>().MeasureAsync);

    /// <summary>
    /// Belongs after the keys and before admission: an overloaded replica is the one that most needs to be seen.
    /// </summary>
    public static void UseMetricsPage(this WebApplication app) =>
        app.Use(
            (context, next) =>
                context.Request.Path == "/metrics" && HttpMethods.IsGet(context.Request.Method)
                    ? ScrapeAsync(context)
                    : next(context)
        );

    private static async Task ScrapeAsync(HttpContext context)
    {
        var stored = await context
            .RequestServices.GetRequiredService<StoreMetrics>()
            .ReadAsync(KeyScope.Of(context), context.RequestAborted);
        context.Response.ContentType = PrometheusConstants.TextContentTypeWithVersionAndEncoding;
        await context
            .RequestServices.GetRequiredService<CollectorRegistry>()
            .CollectAndExportAsTextAsync(context.Response.Body, context.RequestAborted);
        await stored.CollectAndExportAsTextAsync(context.Response.Body, context.RequestAborted);
    }
}
