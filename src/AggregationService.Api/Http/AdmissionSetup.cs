using AggregationService.Api.Hosting;
using AggregationService.Storage.Capacity;

namespace AggregationService.Api.Http;

/// <summary>Reads the settings under <c>Limits</c> and <c>Overload</c>, and puts them to work.</summary>
internal static class AdmissionSetup
{
    public static void AddLimits(this WebApplicationBuilder builder)
    {
        var limits = builder.Configuration.Read<Limits>("Limits");
        var overload = builder.Configuration.Read<OverloadSettings>("Overload");
        long[] counts =
        [
            limits.Experts,
            limits.NumbersPerRound,
            limits.RegressionInputs,
            limits.BatchSteps,
            limits.BatchBytes,
            limits.TableForecasts,
            limits.TableBytes,
            limits.ImportBytes,
            limits.Series,
            limits.Horizons,
            overload.Requests,
            overload.LongRequests,
            overload.QueueSeconds,
            overload.MemoryMegabytes ?? 1,
        ];
        if (counts.Min() < 1 || overload.LongQueue < 0)
        {
            throw new SettingException(
                "Every setting under Limits and Overload must be positive (Overload__LongQueue may be 0)."
            );
        }

        if (overload.QueueSeconds > 86_400)
        {
            throw new SettingException("Overload__QueueSeconds is at most 86400.");
        }

        // Beyond these, a body would not fit an array, two keys an index entry, or a squared loss a double.
        if (
            Math.Max(limits.BatchBytes, limits.TableBytes) > 2_000_000_000
            || limits.NameLength is < 32 or > 300
            || limits.Magnitude is not (>= 1 and <= 1e60)
        )
        {
            throw new SettingException(
                "Limits__BatchBytes and Limits__TableBytes are at most 2000000000, Limits__NameLength "
                    + "between 32 and 300, and Limits__Magnitude between 1 and 1e60."
            );
        }

        builder.Services.AddSingleton(limits).AddSingleton(overload).AddSingleton<Admission>();
        builder.Services.Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true);
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;

            // Each route has its own limit, and its own message.
            kestrel.Limits.MaxRequestBodySize = null;
        });
    }

    public static void UseAdmission(this WebApplication app) =>
        app.Use(app.Services.GetRequiredService<Admission>().AdmitAsync);

    /// <summary>Makes every request to the route take a turn at long work: a POST, once its body has arrived.</summary>
    public static RouteHandlerBuilder IsLongWork(this RouteHandlerBuilder route) => route.WithMetadata(new LongRoute());
}
