using System.Threading.RateLimiting;
using AggregationService.Api.Hosting;
using Microsoft.AspNetCore.Authorization;

namespace AggregationService.Api.Http;

/// <summary>The <c>Overload</c> section of the settings.</summary>
internal sealed record OverloadSettings
{
    /// <summary>The most requests under way at once.</summary>
    public int Requests { get; init; } = 512;

    /// <summary>The most long requests that run at once: large bodies, backtests, oracles and exports.</summary>
    public int LongRequests { get; init; } = Math.Clamp(Environment.ProcessorCount, 2, 8);

    /// <summary>The most long requests that wait for their turn.</summary>
    public int LongQueue { get; init; } = 8;
}

/// <summary>
/// Answers overload with a quick 429, and keeps long requests to a few, so that live rounds always have room.
/// </summary>
internal sealed class Admission(OverloadSettings settings) : IDisposable
{
    private readonly ConcurrencyLimiter all = new(new() { PermitLimit = settings.Requests });
    private readonly ConcurrencyLimiter longWork = new(
        new() { PermitLimit = settings.LongRequests, QueueLimit = settings.LongQueue }
    );

    /// <summary>Waits for a turn at long work, which the request then keeps until it ends.</summary>
    public static async Task EnterLongWorkAsync(HttpContext context)
    {
        if (context.Features.Get<RateLimitLease>() is null)
        {
            var lease = await context
                .RequestServices.GetRequiredService<Admission>()
                .longWork.AcquireAsync(1, context.RequestAborted);
            context.Features.Set(lease.IsAcquired ? lease : throw Overloaded("long requests"));
        }
    }

    public async Task AdmitAsync(HttpContext context, RequestDelegate next)
    {
        // Probes must get through, or a busy replica would be taken for a dead one.
        var isExempt = context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is not null;
        using var lease = isExempt ? null : all.AttemptAcquire();
        try
        {
            await (lease is { IsAcquired: false } ? throw Overloaded("requests") : next(context));
        }
        finally
        {
            context.Features.Get<RateLimitLease>()?.Dispose();
        }
    }

    public void Dispose()
    {
        all.Dispose();
        longWork.Dispose();
    }

    private static BadHttpRequestException Overloaded(string what) =>
        new(
            $"Too many {what} are under way. Nothing was changed; send this one again shortly.",
            StatusCodes.Status429TooManyRequests
        );
}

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
            limits.ImportBytes,
            overload.Requests,
            overload.LongRequests,
        ];
        if (counts.Min() < 1 || overload.LongQueue < 0)
        {
            throw new SettingException(
                "Every setting under Limits and Overload must be positive (Overload__LongQueue may be 0)."
            );
        }

        // Beyond these, a body would not fit an array, two keys an index entry, or a squared loss a double.
        if (
            limits.BatchBytes > 2_000_000_000
            || limits.NameLength is < 32 or > 300
            || limits.Magnitude is not (>= 1 and <= 1e60)
        )
        {
            throw new SettingException(
                "Limits__BatchBytes is at most 2000000000, Limits__NameLength "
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

    /// <summary>Makes every request to the route take a turn at long work.</summary>
    public static RouteHandlerBuilder IsLongWork(this RouteHandlerBuilder route) =>
        route.AddEndpointFilter(
            async (invocation, next) =>
            {
                await Admission.EnterLongWorkAsync(invocation.HttpContext);
                return await next(invocation);
            }
        );
}
