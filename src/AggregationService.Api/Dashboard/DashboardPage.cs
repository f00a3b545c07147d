using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Extensions.FileProviders;

namespace AggregationService.Api.Dashboard;

/// <summary>The page at <c>/</c> and its files, from the assembly. They hold no data, so they need no key.</summary>
internal static class DashboardPage
{
    // Trusted types with no policy: the browser itself refuses to turn any string into markup or script.
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; "
        + "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
        + "frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

    public static void UseDashboardPage(this WebApplication app) =>
        app.UseFileServer(
            new FileServerOptions
            {
                FileProvider = new EmbeddedFileProvider(
                    typeof(DashboardPage).Assembly,
                    typeof(DashboardPage).Namespace
                ),
                StaticFileOptions = { OnPrepareResponse = AddHeaders },
            }
        );

    private static void AddHeaders(StaticFileResponseContext file)
    {
        var headers = file.Context.Response.Headers;
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";

        // Checked at each load, so that an upgrade never mixes old modules with new.
        headers.CacheControl = "no-cache";
    }
}
