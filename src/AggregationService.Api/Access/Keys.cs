using System.Net;
using AggregationService.Api.Hosting;
using AggregationService.Api.Http;
using Microsoft.AspNetCore.Authorization;

namespace AggregationService.Api.Access;

/// <summary>Marks a route that changes nothing although it is a POST, so that a read key may use it.</summary>
internal sealed class ReadsOnly;

/// <summary>
/// API keys. With any set, every route needs one unless it allows anonymous use; with none, the service stays on
/// loopback.
/// </summary>
internal static class Keys
{
    private const string Scheme = "Bearer ";

    public static void AddAccess(this WebApplicationBuilder builder)
    {
        KeyRing.Check(builder.Configuration.GetSection("Auth"));
        var settings = builder.Configuration.Read<AuthSettings>("Auth");
        builder.Services.AddSingleton(settings).AddSingleton(new KeyRing(settings));
        builder.WebHost.ConfigureKestrel(kestrel =>
            kestrel.ConfigureEndpointDefaults(listen =>
            {
                if (
                    !settings.HasKeys
                    && !settings.AllowAnonymous
                    && listen.IPEndPoint is { } endpoint
                    && !IPAddress.IsLoopback(endpoint.Address)
                )
                {
                    throw new SettingException(
                        "With no keys the service listens on loopback only, "
                            + $"not on {endpoint}. Set Auth__WriteKeys__0, "
                            + "or set Auth__AllowAnonymous=true if something else guards it."
                    );
                }
            })
        );
    }

    public static void UseKeys(this WebApplication app)
    {
        var settings = app.Services.GetRequiredService<AuthSettings>();
        if (!settings.HasKeys)
        {
            return;
        }

        var keys = app.Services.GetRequiredService<KeyRing>();
        app.Use((context, next) => AdmitAsync(keys, context, next));
    }

    public static RouteHandlerBuilder ReadsOnly(this RouteHandlerBuilder route) => route.WithMetadata(new ReadsOnly());

    private static Task AdmitAsync(KeyRing keys, HttpContext context, RequestDelegate next)
    {
        var metadata = context.GetEndpoint()?.Metadata;
        if (metadata?.GetMetadata<IAllowAnonymous>() is not null)
        {
            return next(context);
        }

        var header = context.Request.Headers.Authorization.ToString();
        var sent = header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) ? header[Scheme.Length..] : "";
        if (keys.Find(sent) is not { } grant)
        {
            context.Response.Headers.WWWAuthenticate = "Bearer";
            return Problem
                .Of(401, "This service needs a valid key, sent as 'Authorization: Bearer KEY'.")
                .WriteAsync(context);
        }

        var method = context.Request.Method;
        var isRead =
            HttpMethods.IsGet(method) || HttpMethods.IsHead(method) || metadata?.GetMetadata<ReadsOnly>() is not null;
        if (!grant.MayWrite && !isRead)
        {
            return Problem.Of(403, "This key may only read; a change needs a write key.").WriteAsync(context);
        }

        if (context.GetRouteValue("id") is string id)
        {
            grant.Scope.Require(id);
        }

        context.Features.Set(grant.Scope);
        return next(context);
    }
}
