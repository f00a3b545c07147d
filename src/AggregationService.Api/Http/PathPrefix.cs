using Microsoft.AspNetCore.HttpOverrides;

namespace AggregationService.Api.Http;

/// <summary>
/// Behind a proxy that takes a prefix off each path and names it in <c>X-Forwarded-Prefix</c>, puts it back on the
/// addresses in replies.
/// </summary>
internal static class PathPrefix
{
    public static void UsePathPrefix(this WebApplication app)
    {
        // Any sender may set it, since it changes nothing but the addresses in that sender's own reply.
        var options = new ForwardedHeadersOptions { ForwardedHeaders = ForwardedHeaders.XForwardedPrefix };
        options.KnownIPNetworks.Clear();
        options.KnownProxies.Clear();
        app.UseForwardedHeaders(options);
        app.Use(
            (context, next) =>
            {
                if (context.Request.PathBase.HasValue)
                {
                    context.Response.OnStarting(() => AddToLocationAsync(context));
                }

                return next(context);
            }
        );
    }

    public static string Of(HttpContext? context) => context?.Request.PathBase.ToUriComponent().TrimEnd('/') ?? "";

    private static Task AddToLocationAsync(HttpContext context)
    {
        if (context.Response is { StatusCode: StatusCodes.Status201Created, Headers.Location: [['/', ..] path] })
        {
            context.Response.Headers.Location = Of(context) + path;
        }

        return Task.CompletedTask;
    }
}
