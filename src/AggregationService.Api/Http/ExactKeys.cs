using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing.Patterns;

namespace AggregationService.Api.Http;

/// <summary>
/// The server decodes a path except for <c>%2F</c>, after which the keys <c>a/b</c> and <c>a%2Fb</c> look alike.
/// Route values are therefore decoded again from the path as it was sent.
/// </summary>
internal static class ExactKeys
{
    public static void UseExactKeys(this WebApplication app) =>
        app.Use(
            (context, next) =>
            {
                if (
                    context.Request.Path.Value?.Contains('%') == true
                    && context.GetEndpoint() is RouteEndpoint { RoutePattern.PathSegments: var pattern }
                )
                {
                    var sent = context
                        .Features.GetRequiredFeature<IHttpRequestFeature>()
                        .RawTarget.Split('?')[0]
                        .TrimEnd('/')
                        .Split('/');
                    foreach (var (segment, text) in pattern.Reverse().Zip(sent.Reverse()))
                    {
                        if (
                            segment.Parts is [RoutePatternParameterPart { IsCatchAll: false } parameter]
                            && Uri.UnescapeDataString(text) is var key
                            && !key.Contains('\0')
                        )
                        {
                            context.Request.RouteValues[parameter.Name] = key;
                        }
                    }
                }

                return next(context);
            }
        );

    public static string PathOf(string session) => $"/v1/sessions/{Uri.EscapeDataString(session)}";

    public static string PathOf(string session, string round) =>
        $"{PathOf(session)}/rounds/{Uri.EscapeDataString(round)}";
}
