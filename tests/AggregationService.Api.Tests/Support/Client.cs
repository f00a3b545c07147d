using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;

namespace AggregationService.Api.Tests.Support;

/// <summary>A reply, read whole.</summary>
public sealed record Reply(int Status, string Text, HttpResponseHeaders Headers, string? MediaType)
{
    public byte[] Bytes { get; init; }

    public JsonNode Json => JsonNode.Parse(Text);

    /// <summary>The body of a reply that must be a success.</summary>
    public JsonNode Ok()
    {
        Assert.True(Status is >= 200 and < 300, $"{Status}: {Text}");
        return Text is "" ? null : Json;
    }

    /// <summary>Asserts problem details with this status, whose message holds each of the words.</summary>
    public void IsProblem(int status, params string[] words)
    {
        Assert.True(Status == status, $"Expected {status}, got {Status}: {Text}");
        Assert.Equal("application/problem+json", MediaType);
        Assert.Equal(status, (int)Json["status"]);
        Assert.StartsWith("urn:aggregation-service:", (string)Json["type"]);
        Assert.All(words, word => Assert.Contains(word, (string)Json["detail"]));
    }
}

/// <summary>
/// Speaks HTTP to a service. A body is a string or bytes, sent as they are, or an object, sent as JSON.
/// </summary>
public sealed class Client(Uri address)
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false })
    {
        Timeout = TimeSpan.FromMinutes(2),
    };

    public Client(ServiceProcess service)
        : this(service.Address) { }

    public Uri Address => address;

    /// <summary>Sent with every request.</summary>
    public Dictionary<string, string> Headers { get; } = [];

    public static string NewId() => Guid.NewGuid().ToString("N");

    public Task<Reply> GetAsync(string path) => SendAsync(HttpMethod.Get, path);

    public Task<Reply> PostAsync(string path, object? body, string mediaType = "application/json") =>
        SendAsync(HttpMethod.Post, path, body, mediaType);

    public Task<Reply> PutAsync(string path, object? body) => SendAsync(HttpMethod.Put, path, body);

    public Task<Reply> PatchAsync(string path, object? body) => SendAsync(HttpMethod.Patch, path, body);

    public Task<Reply> DeleteAsync(string path, object? body = null) => SendAsync(HttpMethod.Delete, path, body);

    /// <summary>Creates a session, and returns its path.</summary>
    public async Task<string> CreateAsync(object? configuration = null) =>
        "/v1/sessions/"
        + Uri.EscapeDataString((string)(await PostAsync("/v1/sessions", configuration ?? "{}")).Ok()["id"]);

    public async Task<Reply> SendAsync(
        HttpMethod method,
        string path,
        object? body = null,
        string mediaType = "application/json"
    )
    {
        var url = new Uri(
            address.GetLeftPart(UriPartial.Authority) + path,
            new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true }
        );
        using var request = new HttpRequestMessage(method, url);
        if (body is not null)
        {
            request.Content = new ByteArrayContent(
                body as byte[]
                    ?? (body is string text ? Encoding.UTF8.GetBytes(text) : JsonSerializer.SerializeToUtf8Bytes(body))
            );
            request.Content.Headers.ContentType = MediaTypeHeaderValue.Parse(mediaType);
        }

        foreach (var (name, value) in Headers)
        {
            request.Headers.TryAddWithoutValidation(name, value);
        }

        using var response = await Http.SendAsync(request);
        return new Reply(
            (int)response.StatusCode,
            await response.Content.ReadAsStringAsync(),
            response.Headers,
            response.Content.Headers.ContentType?.MediaType
        )
        {
            Bytes = await response.Content.ReadAsByteArrayAsync(),
        };
    }
}
