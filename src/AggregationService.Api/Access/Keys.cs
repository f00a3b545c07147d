using System.Net;
using System.Security.Cryptography;
using System.Text;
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
        // A key that is set wrongly must stop the start: passed over, it would leave the service open.
        foreach (var list in (string[])[nameof(AuthSettings.WriteKeys), nameof(AuthSettings.ReadKeys)])
        {
            var section = builder.Configuration.GetSection($"Auth:{list}");
            if (!string.IsNullOrEmpty(section.Value) || section.GetChildren().Any(key => !FitsAHeader(key.Value)))
            {
                throw new SettingException(
                    $"Give each key as Auth__{list}__0, Auth__{list}__1 and so on, "
                        + "in printable ASCII, and leave none empty."
                );
            }
        }

        var settings = builder.Configuration.Read<AuthSettings>("Auth");
        builder.Services.AddSingleton(settings);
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

        var writeKeys = Array.ConvertAll(settings.WriteKeys, Digest);
        var readKeys = Array.ConvertAll(settings.ReadKeys, Digest);
        app.Use(
            (context, next) =>
            {
                var metadata = context.GetEndpoint()?.Metadata;
                if (metadata?.GetMetadata<IAllowAnonymous>() is not null)
                {
                    return next(context);
                }

                var header = context.Request.Headers.Authorization.ToString();
                var sent = Digest(
                    header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) ? header[Scheme.Length..] : ""
                );
                var mayWrite = IsAmong(sent, writeKeys);
                var mayRead = IsAmong(sent, readKeys);
                if (!mayWrite && !mayRead)
                {
                    context.Response.Headers.WWWAuthenticate = "Bearer";
                    return Problem
                        .Of(
                            StatusCodes.Status401Unauthorized,
                            "This service needs a valid key, sent as 'Authorization: Bearer KEY'."
                        )
                        .WriteAsync(context);
                }

                var isRead =
                    HttpMethods.IsGet(context.Request.Method)
                    || HttpMethods.IsHead(context.Request.Method)
                    || metadata?.GetMetadata<ReadsOnly>() is not null;
                return mayWrite || isRead
                    ? next(context)
                    : Problem
                        .Of(StatusCodes.Status403Forbidden, "This key may only read; a change needs a write key.")
                        .WriteAsync(context);
            }
        );
    }

    public static RouteHandlerBuilder ReadsOnly(this RouteHandlerBuilder route) => route.WithMetadata(new ReadsOnly());

    private static bool FitsAHeader(string? key) =>
        key.AsSpan().Trim() is { IsEmpty: false } text && !text.ContainsAnyExceptInRange(' ', '~');

    // Digests all have one length, so that the comparison gives away neither a key's length nor its start.
    private static byte[] Digest(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key.Trim()));

    private static bool IsAmong(byte[] sent, byte[][] keys)
    {
        var isFound = false;
        foreach (var key in keys)
        {
            isFound |= CryptographicOperations.FixedTimeEquals(sent, key);
        }

        return isFound;
    }
}
