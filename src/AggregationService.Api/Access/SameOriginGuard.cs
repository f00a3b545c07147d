using System.Net;
using AggregationService.Api.Http;

namespace AggregationService.Api.Access;

/// <summary>
/// With no keys, keeps web pages from driving the service: directly, which shows in <c>Origin</c>, or by pointing their
/// own name at loopback, which shows in <c>Host</c>.
/// </summary>
internal static class SameOriginGuard
{
    public static void UseSameOriginGuard(this WebApplication app)
    {
        var settings = app.Services.GetRequiredService<AuthSettings>();
        if (settings.HasKeys)
        {
            return;
        }

        app.Use(
            (context, next) =>
            {
                var fault = FaultOf(context.Request, settings);
                return fault is null
                    ? next(context)
                    : Problem
                        .Of(StatusCodes.Status403Forbidden, $"With no keys set, this service {fault}.")
                        .WriteAsync(context);
            }
        );
    }

    private static string? FaultOf(HttpRequest request, AuthSettings settings)
    {
        var host = new HostString(request.Headers.Host.ToString());
        if (!settings.AllowAnonymous && !IsLoopback(host.Host))
        {
            return "answers only to localhost or a loopback address in the Host header";
        }

        var isForeign = request.Headers.Origin is { Count: > 0 } origin && !IsOwn(origin.ToString(), host);
        return isForeign ? "refuses requests from pages of another Origin" : null;
    }

    private static bool IsLoopback(string host) =>
        host is "127.0.0.1"
        || host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private static bool IsOwn(string origin, HostString host) =>
        origin.Equals($"http://{host.Value}", StringComparison.OrdinalIgnoreCase)
        || origin.Equals($"https://{host.Value}", StringComparison.OrdinalIgnoreCase);
}
